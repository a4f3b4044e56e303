"""The quadratic programs of Maros and Meszaros, and the check that every answer must pass."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import io

Array: TypeAlias = NDArray[np.float64]
# SciPy ships no annotations.
Sparse: TypeAlias = Any

ACCURACY = 1e-6
NO_BOUND = 1e20


@dataclass(frozen=True)
class QuadraticProgram:
    """min x'Px / 2 + <q, x> + r subject to lower <= Mx <= upper."""

    hessian: Sparse
    linear_term: Array
    constant: float
    constraints: Sparse
    lower: Array
    upper: Array
    published_optimum: float

    def is_solved_by(self, x: Array) -> bool:
        objective = x @ (self.hessian @ x) / 2 + self.linear_term @ x + self.constant
        z = self.constraints @ x
        nearest = np.clip(z, self.lower, self.upper)
        violation = (np.abs(z - nearest) / np.maximum(1, np.abs(nearest))).max()
        error = abs(objective - self.published_optimum) / max(1, abs(self.published_optimum))
        return bool(error <= ACCURACY and violation <= ACCURACY)


def read_vector(file: Path) -> Array:
    vector: Array = io.mmread(file).ravel().astype(np.float64)
    vector[np.abs(vector) >= NO_BOUND] *= np.inf
    return vector


def read_programs(data_dir: Path, collection: str) -> dict[str, QuadraticProgram]:
    programs = {}
    for row in csv.DictReader((data_dir / f"{collection}-optima.csv").read_text().splitlines()):
        folder = data_dir / collection / row["name"]
        programs[row["name"]] = QuadraticProgram(
            hessian=io.mmread(folder / "P.mtx").tocsc().astype(np.float64),
            linear_term=read_vector(folder / "q.mtx"),
            constant=float(row["r"]),
            constraints=io.mmread(folder / "M.mtx").tocsc().astype(np.float64),
            lower=read_vector(folder / "l.mtx"),
            upper=read_vector(folder / "u.mtx"),
            published_optimum=float(row["optimal_value"]),
        )
    return programs
