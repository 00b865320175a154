title: A value of lost load above every unit's cost
description: >-
  The paper's value of 1 USD/kWh makes shedding cheaper than three of its five units. Here it is also 8 USD/kWh.
  The generators and outage lengths are those of Vahedipour-Dahraie et al. All series, the outage's probability and
  start, and the reserve prices are made up as stand-ins.
site: ../../sites/vahedipour.yaml
method:
  name: stochastic
  scenarios: {samples: 2000, keep: 27, seed: 1}
  outages: {probability: 0.1, starts: [6], duration: {mean: 12h, std: 1h}}
  evaluation: {samples: 200}
solver: {gap: 1e-3}
cases:
  paper: {}
  high:
    site.loads.group1.value_of_lost_load: 8
    site.loads.group2.value_of_lost_load: 8
    site.loads.group3.value_of_lost_load: 8
    site.loads.group4.value_of_lost_load: 8
    site.loads.group5.value_of_lost_load: 8
    site.loads.group6.value_of_lost_load: 8
    site.loads.group7.value_of_lost_load: 8
    site.loads.group8.value_of_lost_load: 8
sweep:
  method.risk_weight: [0, 1, 50]
