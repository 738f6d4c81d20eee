"""Qanat's computations. Nothing here imports QGIS.

The plugin imports this file and a few modules, such as `errors` and `translation`, inside QGIS. Those keep
to the standard library, relative imports and Python 3.9.
"""

__version__ = "0.2.0"
