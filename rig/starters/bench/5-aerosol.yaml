  # The aerosol bench of en13205.yaml. Leave out what you do not have.
  generator:               # a brush or belt disperser; or {driver: manual, kind: aerosol_generator}
    driver: disperser
    feed: aerosol_relays
    air: dispersing_air
    air_flow: 30 l/min     # at 0 °C and 1013.25 hPa
    poll: 10 min

  dispersing_air:
    driver: alicat-controller
    resource: TCPIP::dispersing-air.invalid::4001::SOCKET
    poll: 10 min

  aerosol_relays:
    driver: adam-switches
    resource: TCPIP::aerosol-relays.invalid::502::SOCKET
    poll: 10 min
    relays:
      powder_feed: 0
      sampler_line: 1      # energised: the sizer draws through the sampler, else the reference probe

  sizer:
    driver: tsi-aps-3321
    resource: TCPIP::sizer.invalid::4001::SOCKET
    poll: 10 min           # only its flows; the test takes the samples

  sampler_flow:
    driver: alicat-controller
    resource: TCPIP::sampler-flow.invalid::4001::SOCKET
    poll: 2 min
    limits:
      standard_flow: [0 l/min, 20 l/min]

  wind_tunnel:             # or: wind_tunnel: manual
    driver: adam-wind-tunnel
    resource: TCPIP::wind-tunnel.invalid::502::SOCKET
    poll: 5 min
    fan_at_10_v: 4 m/s     # or, for a fan that a relay switches: fan_on_relay: 1 m/s
    anemometer_at_10_v: 5 m/s

