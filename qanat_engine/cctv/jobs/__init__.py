"""The job behind `importcctv`."""
