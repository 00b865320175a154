title: What k-means reduction hides
description: >-
  The same number of scenarios, as the means of 2,000 samples' clusters and as plain samples. Compare the expected cost
  and CVaR with those on fresh samples. The site's series are made up as stand-ins for those of Vahedipour-Dahraie et al.
site: ../../sites/vahedipour.yaml
method:
  name: stochastic
  scenarios: {keep: 27, seed: 1}
solver: {gap: 1e-3}
sweep:
  method.scenarios.samples: [2000, 27]
