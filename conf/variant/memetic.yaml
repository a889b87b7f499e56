# @package _global_
# The default: a small adaptive GA whose offspring are improved by annealing.
defaults:
  - override /encoding: auto
  - override /improvement: auto
  - override /adaptation: [adaptive_rates]
variant: memetic
population_size: 8
automatic:
  by_encoding:
    rank: {crossover: partition}
