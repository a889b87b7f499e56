"""Cells, and the numbers, times and names that people type in them."""
