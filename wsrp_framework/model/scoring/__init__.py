"""The reference scorer, and what follows from a score."""
