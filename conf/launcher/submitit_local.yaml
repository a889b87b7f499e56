# @package _global_
# A rehearsal of a Slurm sweep on this machine. Needs the [slurm] extra.
defaults:
  - override /hydra/launcher: submitit_local
