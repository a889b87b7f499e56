"""An instance as arrays, and the compiled arithmetic on them that the built-in operators share."""
