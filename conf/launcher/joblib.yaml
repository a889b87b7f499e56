# @package _global_
# All the cores of one machine. Needs the [joblib] extra.
defaults:
  - override /hydra/launcher: joblib
