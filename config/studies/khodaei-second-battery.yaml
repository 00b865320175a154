# Khodaei, "Microgrid optimal scheduling with multi-period islanding constraints" (2014), figure 3:
# case 1 with a second battery.
site: ../sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
solver: {gap: 1e-6}
cases:
  one-battery: {}
  two-batteries:
    site.storage.ESS2:
      capacity: 10
      charge_min: 0.5
      charge_max: 2.5
      discharge_min: 0.5
      discharge_max: 2.5
      min_charge_time: 4
      min_discharge_time: 4
      initial_energy: 0
