"""The HTML reports of the fault tree analyses."""
