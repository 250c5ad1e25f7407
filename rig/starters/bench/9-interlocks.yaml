# Watched during every step. A trip puts the bench into its safe state until all is well again.
interlocks:
  - channel: climate_reference.temperature
    trip_above: 48 degC
    resume_below: 42 degC
    settle: 15 min
    action: pause          # or abort
  - channel: climate_reference.temperature
    trip_below: -3 degC
    resume_above: 3 degC
    settle: 15 min
