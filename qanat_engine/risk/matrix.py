"""The 5 by 5 risk matrix, which is also the fuzzy method's rule base."""

import numpy as np

FIFTHS = (0.2, 0.4, 0.6, 0.8)
# The class of each cell, from the product of its two bands (1 to 5 each).
MATRIX = np.digitize(np.outer(range(1, 6), range(1, 6)), [3, 5, 10, 20])
