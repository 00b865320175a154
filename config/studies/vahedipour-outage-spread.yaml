title: The spread of the outage's length
description: >-
  An outage of 12 hours on average, with a standard deviation of one hour or two.
  The generators and outage lengths are those of Vahedipour-Dahraie et al. All series, the outage's probability and
  start, and the reserve prices are made up as stand-ins.
site: ../sites/vahedipour.yaml
method:
  name: stochastic
  scenarios: {samples: 2000, keep: 9, seed: 1}
  outages: {probability: 0.1, starts: [6], duration: {mean: 12h, std: 1h}}
  evaluation: {samples: 0}
sweep:
  method.risk_weight: [0, 1, 50]
  method.outages.duration.std: [1h, 2h]
