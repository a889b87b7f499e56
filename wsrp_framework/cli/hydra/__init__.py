"""Runs and sweeps under Hydra."""
