"""ALM-AR-FISTA-CD for a LASSO with more columns than rows, in plain NumPy."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]

EPSILON = 0.1
MOMENTUM_PARAMETER = 3
MAX_ITERATIONS = 100_000


@dataclass(frozen=True)
class Parameters:
    penalty: float
    reset_after: int
    strict_steps: int


def optimality_distance(matrix: Array, response: Array, nu: float, x: Array) -> float:
    gradient = matrix.T @ (matrix @ x - response)
    return float((np.abs(gradient + nu * np.sign(x)) - nu * (x == 0)).max())


def relaxation(u: Array, s: Array, alignment: float, strict: bool) -> float | None:
    """The greatest rho that meets the relative-error test, if there is one."""
    violation, error = float(u @ u), float(s @ s)
    discriminant = (violation - alignment) ** 2 - EPSILON * violation * (violation + error)
    if alignment >= violation or discriminant < ((alignment + error) ** 2 if strict else 0):
        return None
    return float(violation - alignment + np.sqrt(discriminant)) / (violation + error)


def solve(
    matrix: Array, response: Array, nu: float, parameters: Parameters, tolerance: float
) -> tuple[Array, int]:
    """The solution, and the number of inner iterations."""
    c = parameters.penalty
    rows, cols = matrix.shape
    inverse = np.linalg.inv(matrix @ matrix.T + c * np.eye(rows))
    correlations = matrix.T @ response
    p, w, y, z = (np.zeros(cols) for _ in range(4))
    t, steps = 1.0, 0

    for iteration in range(1, MAX_ITERATIONS):
        right_side = correlations + c * y - p
        x = (right_side - matrix.T @ (inverse @ (matrix @ right_side))) / c
        v = x + p / c
        previous_z, z = z, v - np.clip(v, -nu / c, nu / c)
        u, s = x - z, c * (y - z)
        next_t = (iteration + MOMENTUM_PARAMETER - 1) / MOMENTUM_PARAMETER
        y = z + (t - 1) / next_t * (z - previous_z)
        t, steps = next_t, steps + 1

        rho = relaxation(u, s, abs(float((x - w) @ s)) / c, steps <= parameters.strict_steps)
        if rho is None:
            continue
        if optimality_distance(matrix, response, nu, z) <= tolerance:
            return z, iteration
        p = p + rho * c * u
        w = x if steps > parameters.reset_after else w - rho * c * s
        y, steps = z, 0
    raise RuntimeError("the NumPy version did not converge")
