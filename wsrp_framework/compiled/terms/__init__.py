"""The terms' values and advice inside kernels."""
