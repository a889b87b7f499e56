"""From the rows of each table to the day's visits, workers, locations and rules."""
