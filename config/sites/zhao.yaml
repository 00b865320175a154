# The test microgrid of C. Zhao, J. Silva-Rodriguez and X. Li, "Resilient operational planning for microgrids against
# extreme events". The generators are its Table 1, and the failure probability is its case C1.
# STAND-IN DATA: the paper publishes neither its load nor its inverters' output. Both are made up here, to have what
# its Tables 2 and 3 imply: two hours that need all ten inverters, with a margin between 2 and 5 %.
currency: USD
time: {periods: 4, step: 1h}
generators:
  MT: {p_min: 18, p_max: 180, ramp_up: 240, ramp_down: 240, marginal_cost: 0.08, no_load_cost: 3.4, start_cost: 5}
  FC: {p_min: 12.7, p_max: 75, ramp_up: 280, ramp_down: 280, marginal_cost: 0.18, no_load_cost: 1.74, start_cost: 3.5}
  DG: {p_min: 14, p_max: 80, ramp_up: 170, ramp_down: 170, marginal_cost: 0.16, no_load_cost: 2, start_cost: 5}
renewables:
  inverter 1: &inverter {output: 20, failure_probability: 0.005}
  inverter 2: *inverter
  inverter 3: *inverter
  inverter 4: *inverter
  inverter 5: *inverter
  inverter 6: *inverter
  inverter 7: *inverter
  inverter 8: *inverter
  inverter 9: *inverter
  inverter 10: *inverter
loads:
  stand-in load: {demand: [310, 330, 517, 521]}
