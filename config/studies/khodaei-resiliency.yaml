# Khodaei, "Resiliency-oriented microgrid optimal scheduling" (2014), cases 1a and 1b:
# a 7-hour outage from noon, or from any hour between 10:00 and 14:00.
# config/config.yaml stresses both plans. The paper's outage at 10:00 is start 10 in case-1a/stress.json.
site: ../sites/khodaei.yaml
method:
  name: islanding
  duration: 7h
  starts: [12]
  foresight: true
  storage_mode: locked
  shedding: last_resort
  forecast_error: {load: 0.1, renewables: 0.2}
solver: {gap: 1e-6}
cases:
  case-1a: {}
  case-1b: {method.starts: [10, 11, 12, 13, 14]}
