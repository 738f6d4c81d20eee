"""A ranked layer as a workbook, for the results panel."""
