"""What is asked of a solver on each problem: two single fits and one path."""

from dataclasses import dataclass

import numpy as np

from .problem import Array, Problem


@dataclass(frozen=True)
class Task:
    """`count` log-spaced penalties from the largest useful nu down to `ratio` times it."""

    ratio: float
    count: int = 1

    @property
    def is_path(self) -> bool:
        return self.count > 1

    @property
    def name(self) -> str:
        return "path" if self.is_path else f"{self.ratio:g}"

    def nus(self, problem: Problem) -> Array:
        if self.is_path:
            return problem.largest_nu * np.geomspace(1.0, self.ratio, self.count)
        return np.array([problem.largest_nu * self.ratio])


FITS = (Task(0.1), Task(0.01))
PATH = Task(0.01, count=100)
