"""From the rows of each table to the day's visits, workers, places and rules."""
