# The starter bench's roles, with none of its drivers.
poll: 1 min
roles:
  ams1:
    driver: palas-fidas
    resource: TCPIP::ams1.invalid::4672::SOCKET
    frozen_after: 30 min
    channels: {sample_temperature: 26}
  ams2:
    driver: thermo-teom1405
    resource: ASRL3::INSTR
    running_mean: 10 min
    frozen_after: 30 min
  chamber:
    driver: watlow-f4t
    resource: TCPIP::chamber.invalid::502::SOCKET
    poll: 5 min
    limits: {temperature: [0 degC, 45 degC], humidity: [10 %, 95 %]}
  mains:
    driver: kikusui-pcr
    resource: TCPIP::mains.invalid::5025::SOCKET
    poll: 2 min
    limits: {voltage: [180 V, 260 V]}
  flow_reference:
    driver: tsi-flow
    resource: ASRL4::INSTR
  climate_reference:
    driver: current-loop
    resource: TCPIP::inputs.invalid::502::SOCKET
    channels:
      temperature: {input: 0, unit: degC, at_4ma: -20, at_20ma: 80}
      humidity: {input: 1, unit: "%", at_4ma: 0, at_20ma: 100}
      pressure: {input: 2, unit: hPa, at_4ma: 800, at_20ma: 1100}
interlocks:
  - {channel: climate_reference.temperature, trip_above: 48 degC, resume_below: 42 degC,
     silence: 30 min}
