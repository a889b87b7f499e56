"""The lower bound, and the prices that prove it."""
