# @package _global_
# Dynamic population.
defaults:
  - override /adaptation: [dynamic_population]
variant: gadp
