# The bench: which instrument fills each role, and what no test may exceed.
#
# Every address ending in .invalid is a placeholder that airrig never opens. Put in yours:
#   TCPIP::192.0.2.10::502::SOCKET    over the network
#   ASRL3::INSTR                      COM3
#   ASRL/dev/ttyUSB0::INSTR           a serial port on Linux
# Then try them with:  airrig check --bench bench.yaml
# Delete the roles that you do not have.
# A role without a connection is set and read by hand, on request:  chamber: manual
format: 1
name: Bench 1          # benches that share a database need different names
poll: 1 min            # how often instruments are read; a role may have its own

working_hours:         # `airrig plan` warns when a person is needed outside them
  days: [Mon, Tue, Wed, Thu, Fri]
  from: "08:00"
  to: "17:00"

roles:
  # The two monitors under test. They are only ever read.
  ams1:
    driver: teledyne-t640
    resource: TCPIP::ams1.invalid::502::SOCKET
    serial: EXAMPLE-1      # a type test gathers the runs of a pair by their serial numbers
    fraction: PM10
    frozen_after: 10 min   # no value has changed for this long: a fault

  ams2:
    driver: bayern-hessen
    resource: TCPIP::ams2.invalid::4001::SOCKET
    serial: EXAMPLE-2
    frozen_after: 10 min
    channels:              # addresses and units as the monitor is set up to send them
      concentration: {address: 1, unit: ug/m3}
      sample_flow: {address: 2, unit: l/min}
      ambient_temperature: {address: 3, unit: degC}
      ambient_pressure: {address: 4, unit: hPa}
      sample_temperature: {address: 5, unit: degC}
      inlet_temperature: {address: 6, unit: degC}

  chamber:
    driver: weiss-simserv
    resource: TCPIP::chamber.invalid::2049::SOCKET
    poll: 5 min            # its own sensors are only for the record: see climate_reference
    limits:
      temperature: [0 degC, 45 degC]
      humidity: [10 %, 95 %]
    safe:                  # how it is left after every run
      temperature: 21 degC
      humidity_control: off

  # Feeds both monitors. Its safe state is the nominal voltage, not off.
  mains:
    driver: chroma-61600
    resource: TCPIP::mains.invalid::4001::SOCKET
    nominal_voltage: 230 V
    poll: 2 min
    limits:
      voltage: [180 V, 260 V]
    certificate: {number: EXAMPLE-V, due: 2099-12-31, uncertainty: {voltage: 0.2 % + 0.3 V}}

  flow_reference:
    driver: alicat-meter
    resource: TCPIP::flow-reference.invalid::4001::SOCKET
    frozen_after: 10 min
    # Every EXAMPLE is made up: put in yours. A run is refused if an instrument is overdue or too
    # coarse for its test. `airrig equipment --bench bench.yaml` lists the certificates.
    certificate:
      number: EXAMPLE-F
      issued_by: the calibration laboratory
      due: 2099-12-31      # its last valid day
      coverage_factor: 2
      uncertainty:         # expanded, by channel: of the reading, absolute, or their sum
        volumetric_flow: 0.6 % + 0.02 l/min
        pressure: 5 hPa

  # The calibrated thermometer, hygrometer and barometer beside the monitors.
  climate_reference:
    driver: vaisala
    resource: TCPIP::climate-reference.invalid::4001::SOCKET
    has_pressure: true
    certificate:
      number: EXAMPLE-T
      due: 2099-12-31
      uncertainty: {temperature: 0.2 K, humidity: 1.5 %, pressure: 0.3 hPa}

  # Relays that switch valves. Whatever has no valve is asked of the technician.
  valves:
    driver: adam-relays
    resource: TCPIP::valves.invalid::502::SOCKET
    poll: 5 min
    valves:
      ams1.zero_air: 0
      ams2.zero_air: 1
      ams1.span: 2
      ams2.span: 3

