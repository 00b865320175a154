title: Four cases of risk-averse scheduling, at the paper's size
description: >-
  With and without outages, and with and without demand response (whose figures are made up), over the risk weight.
  The generators and outage lengths are those of Vahedipour-Dahraie et al. All series, the outage's probability and
  start, and the reserve prices are made up as stand-ins.
site: ../../sites/vahedipour.yaml
method:
  name: stochastic
  scenarios: {samples: 2000, keep: 27, seed: 1}
  outages: {probability: 0.1, starts: [6], duration: {mean: 12h, std: 1h}}
  evaluation: {samples: 200}
cases:
  1-normal: {method.outages: []}
  2-normal-response:
    method.outages: []
    <<: &responsive
      site.loads.group1.demand_response: &response
        {share: 0.4, base_price: 1.55, elasticity: {self: -0.3, cross: 0.01}, reserve_share: 0.1, reserve_cost: 0.03}
      site.loads.group2.demand_response: *response
      site.loads.group3.demand_response: *response
      site.loads.group4.demand_response: *response
      site.loads.group5.demand_response: *response
      site.loads.group6.demand_response: *response
      site.loads.group7.demand_response: *response
      site.loads.group8.demand_response: *response
  3-resilient: {}
  4-resilient-response: *responsive
sweep:
  method.risk_weight: [0, 0.1, 0.25, 0.5, 1, 2, 5, 10, 20, 50]
