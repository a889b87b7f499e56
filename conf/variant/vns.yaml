# @package _global_
# Variable neighbourhood search.
defaults:
  - override /solver: vns
variant: vns
