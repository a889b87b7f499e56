"""The search for fixed-time days."""
