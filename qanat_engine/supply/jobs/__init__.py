"""The jobs behind the algorithms."""
