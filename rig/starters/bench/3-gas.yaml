  # The gas line, for ilc.yaml. Flows are at 0 °C and 1013.25 hPa, and each u is a standard one.
  # A Teledyne T700 can stand here instead, but mixes no two cylinders: see the manual.
  calibrator:
    driver: dilution-system
    poll: 5 min
    total_flow: 12 l/min
    diluent: mfc_air
    controllers:           # each is a role below
      mfc_air: {full_scale: 10 l/min, usable_from: 5 %, u_reading: 0.3 %, u_full_scale: 0.02 %}
      mfc_no: {full_scale: 500 ml/min}
      mfc_so2: {full_scale: 500 ml/min}
      mfc_co: {full_scale: 500 ml/min}
    ozone: {role: ozone_source, flow: 3 l/min, range: [25 nmol/mol, 1000 nmol/mol], u: 1.1 %}
    cylinders:             # from the certificates: uncertainty with k = 2, and the real expiry
      NO-1:
        {gas: NO, value: 12.4 umol/mol, uncertainty: 1 %, expires: 2099-12-31, through: mfc_no,
         content: 1500 l}  # optional: the gas that is left
      SO2-1: {gas: SO2, value: 3.05 umol/mol, uncertainty: 1 %, expires: 2099-12-31, through: mfc_so2}
      CO-1: {gas: CO, value: 245 umol/mol, uncertainty: 0.5 %, expires: 2099-12-31, through: mfc_co}

  mfc_air: {driver: alicat-controller, resource: "TCPIP::mfc-air.invalid::4001::SOCKET", poll: 5 min}
  mfc_no: {driver: alicat-controller, resource: "TCPIP::mfc-no.invalid::4001::SOCKET", poll: 5 min}
  mfc_so2: {driver: alicat-controller, resource: "TCPIP::mfc-so2.invalid::4001::SOCKET", poll: 5 min}
  mfc_co: {driver: alicat-controller, resource: "TCPIP::mfc-co.invalid::4001::SOCKET", poll: 5 min}
  ozone_source: {driver: thermo-49i-ps, resource: "TCPIP::ozone.invalid::9880::SOCKET", poll: 5 min}

  # The reference laboratory's analysers. `draws` is what each takes from the line.
  reference_nox: {driver: thermo-42i, resource: "TCPIP::42i.invalid::9880::SOCKET", draws: 0.7 l/min}
  reference_o3: {driver: thermo-49i, resource: "TCPIP::49i.invalid::9880::SOCKET", draws: 1.5 l/min}
  reference_so2: {driver: thermo-43i, resource: "TCPIP::43i.invalid::9880::SOCKET", draws: 0.5 l/min}
  reference_co: {driver: thermo-48i, resource: "TCPIP::48i.invalid::9880::SOCKET", draws: 1 l/min}

  # Participant A.
  a_nox: {driver: teledyne-t200, resource: "TCPIP::t200.invalid::502::SOCKET", draws: 0.5 l/min}
  a_o3: {driver: teledyne-t400, resource: "TCPIP::t400.invalid::502::SOCKET", draws: 0.8 l/min}
  a_so2: {driver: teledyne-t100, resource: "TCPIP::t100.invalid::502::SOCKET", draws: 0.65 l/min}
  a_co: {driver: teledyne-t300, resource: "TCPIP::t300.invalid::502::SOCKET", draws: 0.8 l/min}

  # Participant B: a whole station behind one logger.
  b_station:
    driver: bayern-hessen-gas
    resource: TCPIP::station.invalid::4001::SOCKET
    draws: 3.5 l/min
    channels:
      no: {address: 11, unit: ppb}
      no2: {address: 12, unit: ppb}
      o3: {address: 21, unit: ppb}
      so2: {address: 31, unit: ppb}
      co: {address: 41, unit: ppm}

