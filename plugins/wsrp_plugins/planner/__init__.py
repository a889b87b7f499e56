"""For care planners: spreadsheets in, rosters and reports out."""
