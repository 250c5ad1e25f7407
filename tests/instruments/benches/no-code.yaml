# The starter bench's roles, each described in this file alone.
poll: 1 min
roles:
  ams1:
    driver: modbus
    resource: ASRL3::INSTR
    word_order: low_first
    channels:
      concentration: {table: input, at: 0, type: float32, unit: mg/m3}
      sample_flow: {table: input, at: 2, type: float32, unit: m3/h}
      ambient_temperature: {table: input, at: 4, type: int16, scale: 0.01, unit: degC}
      ambient_pressure: {table: input, at: 5, type: uint32, unit: Pa}
      sample_temperature: {table: input, at: 7, type: int16, scale: 0.1, unit: degF}
      inlet_temperature: {table: input, at: 8, type: uint16, scale: 0.1, unit: K}
    status:
      not measuring: {table: input, at: 9, type: uint16, normal: [3]}
  ams2:
    driver: log-file
    resource: FILE::C:\Data\pm-*.csv
    new_value_every: 1 min
    decimal: ","
    channels:
      concentration: {column: PM10 (µg/m³), unit: µg/m³}
      sample_flow: {column: Flow, unit: l/min}
      ambient_temperature: {column: T amb, unit: degC}
      ambient_pressure: {column: P amb, unit: kPa}
      sample_temperature: {column: T cell, unit: degC}
      inlet_temperature: {column: T inlet, unit: degC}
    status: {column: State, normal: OK}
  chamber:
    driver: modbus
    resource: TCPIP::chamber.invalid::502::SOCKET
    poll: 5 min
    channels:
      temperature: {at: 100, type: int16, scale: 0.1, unit: degC}
      humidity: {at: 104, type: int16, scale: 0.1, unit: "%"}
    settings:
      temperature: {at: 300, type: float32, unit: degF}
      humidity: {at: 319, type: int16, scale: 0.1, unit: "%"}
      humidity_control: {at: 2000, type: uint16, on: 63, off: 62}
    limits: {temperature: [0 degC, 45 degC], humidity: [10 %, 95 %]}
  mains:
    driver: ascii
    resource: TCPIP::mains.invalid::5025::SOCKET
    poll: 2 min
    queries:
      "*IDN?": "{},{model},{serial},{firmware}"
      MEAS:VOLT?: "{voltage}"
      VOLT?: "{voltage_setpoint}"
      OUTP?: "{output_setpoint}"
    channels:
      voltage: {unit: V}
    settings:
      voltage: {send: [SYST:REM, "VOLT {value:.1f}"], unit: V}
      output: {send: "OUTP {value}", on: "ON", off: "OFF"}
    limits: {voltage: [180 V, 260 V]}
  flow_reference:
    driver: ascii
    resource: ASRL4::INSTR
    terminator: CR
    bus_address: "01"
    queries:
      "#{address}RD": "{address} Q={standard_flow} T={temperature} P={pressure}"
    channels:
      standard_flow: {unit: ml/min, standard_temperature: 20 degC}
      temperature: {unit: degC}
      pressure: {unit: psi}
  climate_reference:
    driver: ascii
    resource: ASRL4::INSTR
    terminator: CR
    bus_address: "02"
    echo: true
    queries:
      "#{address}RD": "{address};{temperature};{humidity};{pressure};{status}"
    normal_status: OK
    channels:
      temperature: {unit: degF}
      humidity: {unit: "%"}
      pressure: {unit: kPa}
  valves:
    driver: modbus
    resource: TCPIP::valves.invalid::502::SOCKET
    poll: 5 min
    settings:
      ams1.zero_air: {table: coil, at: 0}
      ams2.zero_air: {table: coil, at: 1}
      ams1.span: {table: coil, at: 2}
      ams2.span: {table: coil, at: 3}
interlocks:
  - {channel: climate_reference.temperature, trip_above: 48 degC, resume_below: 42 degC,
     silence: 30 min}
