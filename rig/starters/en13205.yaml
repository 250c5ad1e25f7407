# A respirable cyclone by EN 13205-2:2014: six specimens at three flows, with a sizer.
#
#   airrig plan en13205.yaml --bench bench.yaml              how long, and when you are needed
#   airrig run  en13205.yaml --bench bench.yaml --simulate   rehearse it
#   airrig report 1 --out cyclone.html                       the report of clause 9
#
# Inhalable and thoracic samplers need larger particles: see `airrig procedures en13205.monodisperse`.
format: 1
name: EN 13205-2 test of a respirable cyclone
on_fail: continue

defaults:
  sample_time: 2 min
  flush: 15 s              # for the line to fill after the valve has turned
  settle_time: 10 min

tests:
  - procedure: en13205.connections              # under an hour: does each device respond?
    parameters:
      flow: 2.2 l/min
      wind_speeds: [0 m/s]

  - procedure: en13205.stability                # 7.6
  - procedure: en13205.homogeneity              # 7.6

  - procedure: en13205.polydisperse
    parameters:
      sampler: cyclone
      specimens: [S1, S2, S3, S4, S5, S6]       # 6.3.8
      convention: respirable
      nominal_flow: 2.2 l/min                   # volumetric, in the chamber's air
      flow_excursion: 8 %                       # 6.3.9: 5 to 10 %
      wind_speeds: [0 m/s]                      # outdoor use: [0 m/s, 1 m/s], with a turntable
      seed: 1                                   # of the order of specimens and flows
      spheres: [0.8 um, 1.5 um, 3 um, 5 um, 9 um]  # 7.4: certified polystyrene spheres
      u_spheres: 1 %
      blank: true                               # 7.10: both legs without a sampler, before and after
      plateau: false                            # 8.2: true only if it is known not to start at 1
      smallest: 0.7 um                          # 6.3.2: at most 0.9 µm
      largest: 10 um                            # 6.3.2: where less than 4 % passes
      time_limit: 1 h                           # per specimen and flow, if 7.6 is not met sooner
      flow_basis: actual                        # or nominal: how its users compute concentrations
      # A PLACEHOLDER. The limit on U stands in EN 13205-1, 5.2: enter it from your copy.
      u_limit: 30 %
