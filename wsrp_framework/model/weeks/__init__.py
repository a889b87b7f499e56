"""Between a week and its days, and the choice of days for a visit."""
