"""The problem min loss(Ax) + nu |x|_1, and the check that every answer must pass.

With groups, |x|_1 is the sum of their lengths, each times the root of its size.
"""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

Array: TypeAlias = NDArray[np.float64]
# A column-major array or a SciPy CSC matrix, for which SciPy ships no annotations.
Matrix: TypeAlias = Any

REQUIRED_DISTANCE = 1e-6
# With unit lengths, this much is rounding error, such as LARS leaves where a column drops out.
NEGLIGIBLE_COEFFICIENT = 1e-12


class Family(StrEnum):
    GAUSSIAN = "gaussian"  # 1/2 |z - b|^2, on data of unit lengths
    LOGISTIC = "logistic"  # the mean of log(1 + exp(-b z)), on columns of unit mean square
    POISSON = "poisson"  # the mean of exp(z) - b z, likewise


@dataclass(frozen=True)
class Problem:
    """A column-major or CSC matrix A and a response b."""

    matrix: Matrix
    response: Array
    family: Family = Family.GAUSSIAN
    group_sizes: tuple[int, ...] = ()  # of adjacent columns

    @cached_property
    def group_starts(self) -> NDArray[np.int64]:
        return np.cumsum((0, *self.group_sizes), dtype=np.int64)[:-1]

    @cached_property
    def group_weights(self) -> Array:
        return np.sqrt(np.array(self.group_sizes, dtype=np.float64))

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

    @property
    def loss_divisor(self) -> int:
        """What the sum of the loss's terms is divided by."""
        return 1 if self.family == Family.GAUSSIAN else self.rows

    def gradients(self, predictors: Array) -> Array:
        """Of the loss in x, for each column Ax of `predictors`."""
        b = self.response[:, None]
        match self.family:
            case Family.GAUSSIAN:
                slopes = predictors - b
            case Family.LOGISTIC:
                slopes = -b * special.expit(-b * predictors)
            case Family.POISSON:
                slopes = np.exp(predictors) - b
        return np.asarray(self.matrix.T @ slopes / self.loss_divisor)

    @cached_property
    def largest_nu(self) -> float:
        """The smallest penalty at which x = 0 is optimal."""
        gradient = self.gradients(np.zeros((self.rows, 1)))
        if self.group_sizes:
            return float((self._lengths(gradient)[:, 0] / self.group_weights).max())
        return float(np.abs(gradient).max())

    @cached_property
    def unit_mean_square_form(self) -> "Problem":
        """The problem in the scaling that the peers' defaults are made for.

        They divide the loss by the number of rows, so here their lambda or alpha equals nu and
        the solution is unchanged.
        """
        if self.family != Family.GAUSSIAN:
            return self
        scale = np.sqrt(self.rows)
        return replace(self, matrix=self.matrix * scale, response=self.response * scale)

    def optimality_distance(self, nus: Array, coefficients: Matrix) -> float:
        """The infinity-norm distance of 0 from the subdifferential, at the worst of the nus.

        `coefficients` is sparse, with one column for each nu. A NaN gives a NaN.
        """
        x = coefficients.toarray()
        x[np.abs(x) < NEGLIGIBLE_COEFFICIENT] = 0
        support = np.flatnonzero(x.any(axis=1))
        gradients = self.gradients(self.matrix[:, support] @ x[support])
        if self.group_sizes:
            lengths, penalties = self._lengths(x), np.outer(self.group_weights, nus)
            pulls = np.repeat(penalties / np.where(lengths > 0, lengths, 1), self.group_sizes, 0)
            distances = self._lengths(gradients + pulls * x) - penalties * (lengths == 0)
        else:
            distances = np.abs(gradients + nus * np.sign(x)) - nus * (x == 0)
        return float(np.maximum(distances.max(), 0.0))

    def _lengths(self, vectors: Array) -> Array:
        """Of each group, in each column of `vectors`."""
        return np.asarray(np.sqrt(np.add.reduceat(vectors**2, self.group_starts)))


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
