"""The plugin's code that needs no QGIS, on Windows. scripts/test-windows runs it under Wine."""

import sys

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]
