# @package _global_
# Random crossover and dynamic population.
defaults:
  - override /adaptation: [random_crossover, dynamic_population]
variant: rcgadp
