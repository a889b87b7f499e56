# @package _global_
# Adaptive rates and dynamic population.
defaults:
  - override /adaptation: [adaptive_rates, dynamic_population]
variant: agadp
