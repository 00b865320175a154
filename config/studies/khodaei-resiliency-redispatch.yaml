# Khodaei, "Resiliency-oriented microgrid optimal scheduling" (2014), figure 5:
# what case 1b costs when a unit may leave the plan by only a share of its ramp.
site: ../sites/khodaei.yaml
method:
  name: islanding
  duration: 7h
  starts: [10, 11, 12, 13, 14]
  foresight: true
  storage_mode: locked
  shedding: last_resort
  forecast_error: {load: 0.1, renewables: 0.2}
sweep:
  method.redispatch_limit: [0, 0.25, 0.5, 0.75, 1]
