"""How the probability of a basic event follows from rates, repairs, tests, age and common causes."""
