"""Running many blockage scenarios, by shortcuts that are checked against full runs."""
