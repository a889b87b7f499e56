"""The problem as plain data: instances, plans and the reference scorer."""
