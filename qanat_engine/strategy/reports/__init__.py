"""The report on budgets."""
