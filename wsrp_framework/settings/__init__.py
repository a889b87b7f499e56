"""From configuration to the parts of a run."""
