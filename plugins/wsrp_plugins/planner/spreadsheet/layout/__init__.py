"""The day's sheets and columns, and how a table's headings are matched to them."""
