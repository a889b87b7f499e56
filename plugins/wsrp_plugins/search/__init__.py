"""The default improvement operators, and the lower bound."""
