"""What to do to each pipe, what that costs, and which pipes to film first."""
