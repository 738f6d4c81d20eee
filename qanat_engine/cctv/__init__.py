"""CCTV surveys, from the exchange files that contractors deliver."""
