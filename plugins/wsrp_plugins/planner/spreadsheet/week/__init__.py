"""A week's sheets. Each of its days is read as a day is, and the days are then joined."""
