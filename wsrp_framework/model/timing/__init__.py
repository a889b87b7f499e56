"""When to start each visit, once every worker's order is known."""
