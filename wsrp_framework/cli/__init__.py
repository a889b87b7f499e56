"""The `wsrp` program."""
