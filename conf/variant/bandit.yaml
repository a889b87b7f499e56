# @package _global_
# Not in the paper: `rcaga`, with crossovers chosen by their record and not at random.
defaults:
  - override /adaptation: [bandit, adaptive_rates]
variant: bandit
