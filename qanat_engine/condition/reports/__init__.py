"""The reports of this subject."""
