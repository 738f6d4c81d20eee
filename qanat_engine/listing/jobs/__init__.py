"""The job behind the results panel's Excel button."""
