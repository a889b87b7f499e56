# @package _global_
# The paper's baseline: fixed rates, size and crossover.
variant: ga
