"""Compiling kernels and keeping them on disk. No other folder touches numba's private parts."""
