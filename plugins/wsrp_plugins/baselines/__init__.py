"""Our reconstructions of the paper's baselines."""
