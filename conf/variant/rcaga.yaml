# @package _global_
# Random crossover and adaptive rates.
defaults:
  - override /adaptation: [random_crossover, adaptive_rates]
variant: rcaga
