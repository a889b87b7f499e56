"""Finding plugins, and joining their operators to a day."""
