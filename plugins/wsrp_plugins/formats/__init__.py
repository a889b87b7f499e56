"""Public benchmark formats."""
