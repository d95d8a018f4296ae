import numpy as np
from numpy.typing import NDArray

def count_points(image: NDArray[np.unsignedinteger], background: int) -> int: ...
def trace(
    image: NDArray[np.unsignedinteger], background: int
) -> tuple[NDArray[np.intc], NDArray[np.intp], NDArray[np.unsignedinteger]]: ...
