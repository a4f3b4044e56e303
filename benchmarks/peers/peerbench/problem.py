"""The problem min 1/2 |Ax - b|^2 + nu |x|_1, and the check that every answer must pass."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[np.float64]
# A column-major array or a SciPy CSC matrix, for which SciPy ships no annotations.
Matrix: TypeAlias = Any

REQUIRED_DISTANCE = 1e-6
# With unit lengths, this much is rounding error, such as LARS leaves where a column drops out.
NEGLIGIBLE_COEFFICIENT = 1e-12


@dataclass(frozen=True)
class Problem:
    """A column-major or CSC matrix A and a response b."""

    matrix: Matrix
    response: Array

    @property
    def rows(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def cols(self) -> int:
        return int(self.matrix.shape[1])

    @property
    def is_sparse(self) -> bool:
        return bool(sparse.issparse(self.matrix))

    @property
    def suits_gram(self) -> bool:
        """Whether A'A is small enough, next to A, for a Gram method to stand a chance."""
        return self.cols <= 3 * self.rows

    @cached_property
    def largest_nu(self) -> float:
        """The smallest penalty at which x = 0 is optimal."""
        return float(np.abs(self.matrix.T @ self.response).max())

    @cached_property
    def unit_mean_square_form(self) -> "Problem":
        """A unit-length problem in the scaling that the peers' defaults are made for.

        They divide the loss by the number of rows, so here their lambda or alpha equals nu and
        the solution is unchanged.
        """
        scale = np.sqrt(self.rows)
        return Problem(self.matrix * scale, self.response * scale)

    def optimality_distance(self, nus: Array, coefficients: Matrix) -> float:
        """The infinity-norm distance of 0 from the subdifferential, at the worst of the nus.

        `coefficients` is sparse, with one column for each nu. A NaN gives a NaN.
        """
        x = coefficients.toarray()
        x[np.abs(x) < NEGLIGIBLE_COEFFICIENT] = 0
        support = np.flatnonzero(x.any(axis=1))
        residuals = self.matrix[:, support] @ x[support] - self.response[:, None]
        gradients = self.matrix.T @ residuals
        distances = np.abs(gradients + nus * np.sign(x)) - nus * (x == 0)
        return float(np.maximum(distances.max(), 0.0))


def with_unit_lengths(matrix: Matrix, response: Array) -> Problem:
    """Scale b and each nonzero column of A to length 1, without centring."""
    if sparse.issparse(matrix):
        scaled = sparse.csc_matrix(matrix, dtype=np.float64, copy=True)
        scaled.eliminate_zeros()
        scaled.sort_indices()
        lengths = np.sqrt(np.asarray(scaled.power(2).sum(axis=0)).ravel())
        scaled.data /= np.repeat(lengths, np.diff(scaled.indptr))
        scaled.indices = scaled.indices.astype(np.int32)
        scaled.indptr = scaled.indptr.astype(np.int32)
    else:
        lengths = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
        scaled = np.asfortranarray(matrix / np.where(lengths > 0, lengths, 1.0))
    return Problem(scaled, response / np.linalg.norm(response))
