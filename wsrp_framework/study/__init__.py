"""`wsrp compare`: statistics, tables and figures from many runs."""
