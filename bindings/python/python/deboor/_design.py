"""The sparse matrix that takes control points to values."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arguments import Floats, Indices


@dataclass(frozen=True, eq=False)
class DesignMatrix:
    """A matrix in compressed sparse rows, with a row for each parameter and a column for each
    control point, both in C order. Every row stores equally many entries.

    >>> line = deboor.Curve([0, 0, 1, 2, 2], [0, 0, 0], degree=1)
    >>> line.design_matrix([0.25, 2.0]).toarray()
    array([[0.75, 0.25, 0.  ],
           [0.  , 0.  , 1.  ]])
    """

    data: Floats
    indices: Indices
    indptr: Indices
    shape: tuple[int, int]

    def to_scipy(self) -> Any:
        """The matrix as a `scipy.sparse.csr_array`, which shares its entries."""
        from scipy.sparse import csr_array

        return csr_array((self.data, self.indices, self.indptr), shape=self.shape)

    def toarray(self) -> Floats:
        """The matrix with its zeros."""
        dense = np.zeros(self.shape)
        dense[np.repeat(np.arange(self.shape[0]), np.diff(self.indptr)), self.indices] = self.data
        return dense
