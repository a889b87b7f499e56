"""A day's faults, which refuse it, and its doubts, which are noted."""
