"""The reports on who loses water."""
