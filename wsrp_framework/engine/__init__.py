"""The generation loop and what a run needs around it."""
