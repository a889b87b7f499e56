"""Between genes, arrays and plans."""
