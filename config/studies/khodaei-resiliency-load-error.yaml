# Khodaei, "Resiliency-oriented microgrid optimal scheduling" (2014), figure 3:
# what case 1a sheds as the load's forecast error grows.
site: ../sites/khodaei.yaml
method:
  name: islanding
  duration: 7h
  starts: [12]
  foresight: true
  storage_mode: locked
  shedding: last_resort
  forecast_error: {load: 0.1, renewables: 0.2}
sweep:
  method.forecast_error.load: [0, 0.02, 0.04, 0.06, 0.08, 0.1]
