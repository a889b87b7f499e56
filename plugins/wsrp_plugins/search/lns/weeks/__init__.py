"""Moves that act on several days of a week. One visit on one day seldom changes whom a client sees, or when."""
