"""One job per analysis."""
