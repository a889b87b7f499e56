# @package _global_
# A MIP per area, then conflict repair.
defaults:
  - override /solver: decomposition
variant: decomposition
