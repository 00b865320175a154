title: Risk-averse scheduling on a feeder
description: >-
  The site of Vahedipour-Dahraie et al. on one bus, and on a radial feeder with and without a tie between its ends.
  The paper does not print its feeder. These lines, power factors and places are made up as a stand-in.
site: ../../sites/vahedipour.yaml
method:
  name: stochastic
  risk_weight: 1
  scenarios: {samples: 2000, keep: 9, seed: 1}
  outages: {probability: 0.1, starts: [6], duration: {mean: 12h, std: 1h}}
  evaluation: {samples: 30}
  algorithm: integrated    # faster than cuts on a network
cases:
  one-bus: {}
  #  grid - pcc - n1 - n2 - n3
  #            \- s1 - s2 - s3
  radial: &radial
    site.network:
      voltage_kv: 0.4
      voltage_limits: [0.95, 1.05]
      lines:
        north1: {from: pcc, to: n1, resistance: 0.016, reactance: 0.008, limit: 200}
        north2: {from: n1, to: n2, resistance: 0.025, reactance: 0.01, limit: 150}
        north3: {from: n2, to: n3, resistance: 0.04, reactance: 0.01, limit: 100}
        south1: {from: pcc, to: s1, resistance: 0.016, reactance: 0.008, limit: 200}
        south2: {from: s1, to: s2, resistance: 0.025, reactance: 0.01, limit: 150}
        south3: {from: s2, to: s3, resistance: 0.04, reactance: 0.01, limit: 100}
    site.grid.bus: pcc
    site.generators.MT1.bus: n1
    site.generators.MT2.bus: n2
    site.generators.FC1.bus: s2
    site.generators.FC2.bus: n3
    site.generators.GE.bus: pcc
    site.renewables.WT1.bus: n3
    site.renewables.WT2.bus: n3
    site.renewables.WT3.bus: s3
    site.loads.group1.bus: s1
    site.loads.group1.power_factor: 0.95
    site.loads.group2.bus: s2
    site.loads.group2.power_factor: 0.95
    site.loads.group3.bus: s3
    site.loads.group3.power_factor: 0.95
    site.loads.group4.bus: n1
    site.loads.group4.power_factor: 0.95
    site.loads.group5.bus: s2
    site.loads.group5.power_factor: 0.95
    site.loads.group6.bus: n2
    site.loads.group6.power_factor: 0.95
    site.loads.group7.bus: n3
    site.loads.group7.power_factor: 0.95
    site.loads.group8.bus: pcc
    site.loads.group8.power_factor: 0.95
  meshed:
    <<: *radial
    site.network.lines.tie: {from: n3, to: s3, resistance: 0.04, reactance: 0.01, limit: 100}
