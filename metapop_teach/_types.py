"""Type aliases shared by the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Matrix: TypeAlias = Array | sparse.csr_array
Seed: TypeAlias = int | np.random.Generator | None

# A list, array, DataFrame, sparse array, table from `io` or Metapopulation.
MatrixLike: TypeAlias = Any
