# Khodaei, "Microgrid optimal scheduling with multi-period islanding constraints" (2014), cases 0, 1 and 2.
# The paper's runs know their outage beforehand and keep the plan's storage modes.
site: ../sites/khodaei.yaml
method: {name: islanding, duration: 1h, foresight: true, storage_mode: locked}
solver: {gap: 1e-6}
cases:
  case-0: {method: {name: economic}}
  case-1: {method.duration: 1h}
  case-2: {method.duration: 2h}
  case-1-unannounced: {method.foresight: false}    # not in the paper: what an operator can follow
