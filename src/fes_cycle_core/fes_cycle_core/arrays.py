"""The type of a NumPy array of numbers. It stands apart, so that `stop` need not load NumPy."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
