"""Workbooks and CSV files, as rows of cells."""
