"""A result for a notebook: as a few lines, as rows, and as pictures."""
