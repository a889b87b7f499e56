"""What is handed out for a week. Each of its days is made as any day is, and joined here."""
