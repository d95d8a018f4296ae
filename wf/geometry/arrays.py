"""Names for the arrays that pass between modules."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

# A closed polygon: C-contiguous, of shape (n, 2), with the first point not repeated.
Points: TypeAlias = NDArray[np.float64]
