# Khodaei, "Microgrid optimal scheduling with multi-period islanding constraints" (2014), case 3:
# case 1 with an error of up to 30 % in each hour's price. For the paper's count: --config samples=1000
site: ../sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
samples:
  count: 6
  seed: 1
  errors:
    site.grid.price: {uniform: 0.3}
