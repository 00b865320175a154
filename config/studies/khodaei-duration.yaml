# Khodaei, "Microgrid optimal scheduling with multi-period islanding constraints" (2014), figure 4:
# the cost of riding through outages of 1 to 12 hours.
site: ../sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
solver: {gap: 1e-6}
sweep:
  method.duration: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
