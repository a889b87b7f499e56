"""What a run produced, and the folder that holds it."""
