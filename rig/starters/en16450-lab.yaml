# Every laboratory test of EN 16450:2017, on two monitors at once.
#
#   airrig plan en16450-lab.yaml --bench bench.yaml              how long, and when you are needed
#   airrig run  en16450-lab.yaml --bench bench.yaml --simulate   rehearse it
#   airrig run  en16450-lab.yaml --bench bench.yaml              carry it out
#
# `airrig procedures` lists the procedures, and `airrig procedures NAME` the parameters of one.
format: 1
name: EN 16450 laboratory programme
on_fail: continue          # or stop. A test may have its own, and a `repeat`

defaults:                  # for every test that has such a parameter
  monitors: [ams1, ams2]
  sample_flow: 16.67 l/min # the operational flow rate
  warm_up: 4 h             # unless the maker says otherwise
  min_temperature: 5 degC  # or the maker's limits
  max_temperature: 40 degC

tests:
  - procedure: en16450.connections              # about an hour: stay until it has passed
  - procedure: en16450.warm_up
  - procedure: en16450.operational_parameters   # 7.5.4
  - procedure: en16450.measuring_range          # Table 1, row 1
  - procedure: en16450.negative_signals         # Table 1, row 2
  - procedure: en16450.zero_level               # 7.4.3: 15 days
  - procedure: en16450.flow_accuracy            # 7.4.4

  - procedure: en16450.flow_constancy           # 7.4.5
    parameters:
      loadings: [0 %, 50 %, 80 %]               # MCERTS annex 4.2. EN 16450 alone: [0 %]

  - procedure: en16450.leak_tightness           # 7.4.6
    parameters:
      method: pressure_rise                     # or flow_meter, or own_test
      system_volume: 1.5 l                      # from the maker
      test_pressure: 400 hPa                    # absolute; what the maker says to pump down to

  - procedure: en16450.temperature              # 7.4.7
  - procedure: en16450.voltage                  # 7.4.8: 195, 230 and 253 V

  - procedure: en16450.humidity                 # 7.4.9
    parameters:
      method: chamber                           # or humidified_air

  # Last, because a monitor that loses its settings would spoil every later test.
  - procedure: en16450.mains_failure            # Table 1, row 10
