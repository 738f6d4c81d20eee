"""Layers and table files, read into the engine's tables."""
