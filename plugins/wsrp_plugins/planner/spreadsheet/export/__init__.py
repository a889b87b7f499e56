"""Writing a day as sheets."""
