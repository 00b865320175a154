# Khodaei, "Resiliency-oriented microgrid optimal scheduling" (2014), figure 4:
# what case 1a sheds as the renewables' forecast error grows.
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
  method.forecast_error.renewables: [0, 0.05, 0.1, 0.15, 0.2]
