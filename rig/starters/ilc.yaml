# An inter-laboratory comparison of gas analysers: the programme of Table 3 in EUR 29896 EN.
#
#   airrig gas plan ilc.yaml --bench bench.yaml          set-points, uncertainties, gas consumed
#   airrig run ilc.yaml --bench bench.yaml --simulate    rehearse it
#   airrig gas workbook 1 --lab C --out C.xlsx           for a participant with its own logger
#   airrig evaluate ilc C.xlsx --run 1 --report ilc.html the bench's results and theirs together
format: 1
name: Gas comparison

tests:
  - procedure: gas.connections   # under an hour: each gas in turn, and each analyser must respond
    parameters:
      analysers:
        [reference_nox, reference_o3, reference_so2, reference_co, a_nox, a_o3, a_so2, a_co, b_station]
      doses: [O3 115 nmol/mol, SO2 115 nmol/mol, CO 8.5 umol/mol, NO 490 nmol/mol, NO2 110 nmol/mol]

  - procedure: gas.programme
    parameters:
      source: calibrator
      flush: 30 min            # then it waits for steady readings
      means: 3                 # and one at zero
      mean_over: 30 min
      other_draw: 0 l/min      # of the analysers that the bench does not log
      homogeneity: 0.3 %       # gas.homogeneity measures it
      # sigma_p: {NO: [2.4 %, 1 nmol/mol]}    where it differs from Table 4

      reference: G             # without one, the robust consensus is assigned
      laboratories:            # u: its standard uncertainty; the two parts add in quadrature
        G:
          name: Reference laboratory
          analysers: [reference_nox, reference_o3, reference_so2, reference_co]
          u:
            NO: [0.5 %, 0.7 nmol/mol]
            NO2: [1 %, 0.7 nmol/mol]
            O3: [0.6 %, 0.25 nmol/mol]
            SO2: [0.5 %, 0.5 nmol/mol]
            CO: [0.4 %, 10 nmol/mol]
        A:
          name: First participant
          analysers: [a_nox, a_o3, a_so2, a_co]
          u: &usual
            NO: [1.5 %, 0.5 nmol/mol]
            NO2: [1.5 %, 0.5 nmol/mol]
            O3: [1.5 %, 0.5 nmol/mol]
            SO2: [1.5 %, 0.5 nmol/mol]
            CO: [1.5 %, 50 nmol/mol]
        B:
          name: Second participant
          analysers: [b_station]
          u: *usual
        # C: {name: Participant with its own logger}

      levels:                  # NO with NO2 is a titration: the NO that is left, the NO2 that is made
        - {pause: 3 h}         # zero air, while the participants calibrate
        - {zero: [NO, NO2, O3]}
        - {NO: 135 nmol/mol}
        - {NO: 70 nmol/mol, NO2: 65 nmol/mol}
        - {O3: 65 nmol/mol}
        - {NO: 35 nmol/mol}
        - {NO: 15 nmol/mol, NO2: 20 nmol/mol}
        - {O3: 20 nmol/mol}
        - {NO: 65 nmol/mol}
        - {NO: 25 nmol/mol, NO2: 40 nmol/mol}
        - {O3: 35 nmol/mol}
        - {NO: 490 nmol/mol}
        - {NO: 380 nmol/mol, NO2: 110 nmol/mol}
        - {O3: 115 nmol/mol}
        - {NO: 300 nmol/mol}
        - {NO: 200 nmol/mol, NO2: 100 nmol/mol}
        - {O3: 90 nmol/mol}
        - {pause: 2 h}
        - {zero: [CO, SO2]}
        - {CO: 2.8 umol/mol, SO2: 115 nmol/mol}
        - {CO: 8.5 umol/mol, SO2: 60 nmol/mol}
        - {pause: 1 h}         # zero air that is not reported
        - {CO: 5 umol/mol, SO2: 35 nmol/mol}
        - {CO: 2 umol/mol, SO2: 18 nmol/mol}
        - {CO: 0.9 umol/mol, SO2: 10 nmol/mol}

  # To prepare the line, put these in a sequence of their own: a curve applies to later runs.
  # - {procedure: gas.calibrate_flow, parameters: {controller: mfc_no, meter: flow_reference}}
  # - {procedure: gas.calibrate_analyser, parameters: {analyser: reference_nox, gas: NO}}
  # - {procedure: gas.converter_efficiency, parameters: {analysers: [reference_nox]}}
  # - {procedure: gas.homogeneity, parameters: {analyser: reference_o3, gas: O3}}
