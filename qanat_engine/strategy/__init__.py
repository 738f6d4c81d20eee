"""A network year by year under several budgets, and the least budget that holds its level."""
