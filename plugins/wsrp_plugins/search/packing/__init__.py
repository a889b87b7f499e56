"""Filling a day that is short of staff, by annealing routes that may run late."""
