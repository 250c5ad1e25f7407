# Every driver, and every variant of one, that no whole bench has.
roles:
  espec: {driver: espec, resource: "ASRL1::INSTR", bus_address: 3}
  cascade:
    {driver: watlow-f4t, resource: "ASRL2::INSTR", cascade: true, start_event: 1, humidity_event: 5}
  ac6800: {driver: keysight-ac6800, resource: "TCPIP::ac.invalid::5025::SOCKET"}
  asr: {driver: gw-instek-asr, resource: "TCPIP::asr.invalid::2268::SOCKET"}
  dc: {driver: keysight-e36312a, resource: "TCPIP::dc.invalid::5025::SOCKET", nominal_voltage: 12 V}
  bound:
    driver: pymeasure
    kind: power_source
    resource: TCPIP::bound.invalid::5025::SOCKET
    instrument: keysight.KeysightE36312A
    identity: id
    supply: dc
    nominal_voltage: 12 V
    channels:
      voltage: {property: ch_2.voltage, unit: V}
    settings:
      voltage: {property: ch_2.voltage_setpoint, unit: V}
      output: {property: ch_2.output_enabled}
  prover: {driver: drycal, resource: "ASRL3::INSTR"}
  meter: {driver: bronkhorst-meter, resource: "ASRL4::INSTR"}
  dry: {driver: bronkhorst-controller, resource: "ASRL5::INSTR", node: 3}
  wet: {driver: bronkhorst-controller, resource: "ASRL5::INSTR", node: 4}
  probe: {driver: vaisala, resource: "ASRL6::INSTR", poll_address: 7}
  humidifier: {driver: mixing-humidifier, dry: dry, wet: wet, probe: probe, total_flow: 40 l/min}
  bam: {driver: metone-bam1020, resource: "TCPIP::bam.invalid::7500::SOCKET"}
  text_chamber:
    driver: ascii
    kind: chamber
    resource: ASRL7::INSTR
    terminator: CRLF
    queries:
      TEMP?: "{temperature},{temperature_setpoint},{},{}"
      HUMI?: "{humidity},{humidity_setpoint},{*}"
      RELAY?: "R1={humidity_control_setpoint}"
    channels: {temperature: {unit: degC}, humidity: {unit: "%"}}
    settings:
      temperature: {send: ["TEMP, S{value:.1f}", "MODE, CONSTANT"], reply: "OK:{*}", unit: degC}
      humidity: {send: "HUMI, S{value:.0f}", reply: "OK:{*}", unit: "%"}
      humidity_control:
        {send: "RELAY, {value}", reply: "OK:{*}", on: CLOSE, off: OPEN, reads_on: C, reads_off: O}
  register_controller:
    driver: modbus
    kind: flow_controller
    resource: TCPIP::mfc.invalid::502::SOCKET
    channels:
      standard_flow: {at: 0, type: float32, unit: l/min, standard_temperature: 25 degC}
      temperature: {at: 2, type: float32, unit: degC}
      pressure: {at: 4, type: float32, unit: bar}
    settings:
      standard_flow: {at: 6, type: int32, scale: 0.001, unit: l/min, standard_temperature: 25 degC}
  pump: {driver: ne-1000, resource: "ASRL8::INSTR", syringe_bore: 26.6 mm}
  oscillator: {driver: agilent-33220a, resource: "TCPIP::oscillator.invalid::5025::SOCKET"}
  orifice:
    {driver: vibrating-orifice, pump: pump, oscillator: oscillator, liquid_feed: 0.14 ml/min,
     frequency: 60 kHz, density: 0.89 kg/l}
  balance: {driver: mt-sics, resource: "ASRL9::INSTR"}
  text_analyser:
    driver: ascii
    kind: co_analyser
    resource: ASRL10::INSTR
    queries: {READ: "CO {co} ppb {status}"}
    normal_status: OK
    channels: {co: {unit: ppb}}
  t700:
    driver: teledyne-t700
    resource: TCPIP::t700.invalid::3000::SOCKET
    <<: &supply
      total_flow: 5 l/min
      diluent: air
      controllers: {air: {full_scale: 10 l/min}, gas: {full_scale: 100 ml/min}}
      ozone: {range: [20 ppb, 1000 ppb], u: 1 %}
      cylinders:
        NO-1: {gas: NO, value: 50 ppm, uncertainty: 1 %, expires: 2099-12-31, through: gas}
  rest:
    driver: teledyne-t700-rest
    resource: TCPIP::rest.invalid::8180::SOCKET
    delivered_tags: {NO: NO_OUT, O3: O3_OUT}
    <<: *supply
  ops: {driver: tsi-ops-3330, resource: "TCPIP::ops.invalid::3602::SOCKET"}
