"""Sewers' condition grades, today and in later years."""
