# Liu et al., figures 2 to 4, on a made-up stand-in site. Each case's probability.png sets the achieved probability
# of each priority against the required one, and the study's heat map is the cost over the grid of requirements.
title: Cost of the probability of successful islanding (made-up site)
site: ../sites/liu-stand-in.yaml
method: {name: chance, psi: {1: 0.4, 2: 0.9}, response_time: 15min}
sweep:
  method.psi.1: [0.4, 0.6, 0.8]
  method.psi.2: [0.8, 0.9, 0.99, 0.999]
