"""How a result layer looks and describes itself."""
