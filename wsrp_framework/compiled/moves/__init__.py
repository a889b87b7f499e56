"""What destroy and repair operators work with."""
