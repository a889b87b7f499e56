"""A plan under construction."""
