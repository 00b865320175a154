# Khodaei, "Microgrid optimal scheduling with multi-period islanding constraints" (2014), case 3:
# case 1 with an error of up to 10 % in each hour's fixed load. For the paper's count: --config samples=1000
site: ../sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
samples:
  count: 6
  seed: 1
  errors:
    site.loads.fixed.demand: {uniform: 0.1}
