# @package _global_
# Adaptive rates.
defaults:
  - override /adaptation: [adaptive_rates]
variant: aga
