"""Saving a run and resuming it, whichever release began it."""
