"""A folder that holds one whole run, whatever happens while it is written."""
