# One field comparison of EN 16450:2017 (7.5), after the routine checks of Table 4.
#
#   airrig run en16450-field.yaml --bench bench.yaml --simulate   rehearse it
#   airrig run en16450-field.yaml --bench bench.yaml              carry it out
#
# Afterwards, join the run with the reference samplers' daily values (date, rm1, rm2):
#   airrig evaluate equivalence reference.csv --fraction PM10 --run 1
# For a station's routine visit, keep only the checks that are due; the report says which.
format: 1
name: EN 16450 field comparison
on_fail: continue

defaults:
  monitors: [ams1, ams2]
  sample_flow: 16.67 l/min

tests:
  - procedure: en16450.connections       # stay until it has passed
    parameters:
      stimuli: [zero_air, span, flow_meter]

  - procedure: en16450.status_check      # 8.4.3: every working day
  - procedure: en16450.sensor_check      # 8.4.4: every 3 months, before the flow
  - procedure: en16450.flow_check        # 8.4.6: every 3 months

  - procedure: en16450.leak_check        # 8.4.8: every year
    parameters:
      system_volume: 1.5 l               # from the maker

  - procedure: en16450.mass_check        # 8.4.10: every year
    parameters:
      span_value: 300 ug/m3              # from the span device's certificate

  - procedure: en16450.field_comparison  # with a zero check of 24 h at its start and its end
    parameters:
      site: Site 1
      comparison: winter
      days: 14                           # a trial. A comparison needs 40 valid days: take 45
      maintenance_interval: 14 d         # as the maker recommends
      interval: 10 min                   # the monitors' averaging time; else the bench's `poll`
