# @package _global_
# A Slurm job array. Needs the [slurm] extra, and a sweep folder that the nodes share.
defaults:
  - override /hydra/launcher: submitit_slurm
hydra:
  launcher:
    cpus_per_task: 1 # Each job uses this many threads.
    mem_gb: 2
    timeout_min: 30
    max_num_timeout: 3 # Requeues by Slurm. After those, the sweep resubmits a job for as long as it advances.
    array_parallelism: 256
  sweeper:
    max_batch_size: 1000 # Slurm's default MaxArraySize is 1001.
