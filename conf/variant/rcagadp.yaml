# @package _global_
# All three controllers, in the order of Algorithm 1.
defaults:
  - override /adaptation: [random_crossover, adaptive_rates, dynamic_population]
variant: rcagadp
