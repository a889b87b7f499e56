"""The general search: large neighbourhoods, for any day."""
