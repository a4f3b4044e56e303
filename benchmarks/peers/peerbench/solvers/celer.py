"""celer, through celer_path, which its estimators wrap."""

from functools import partial

import celer
import sklearn

from ..forked_session import forked
from ..method import Ladder, Method
from ..problem import Array, Matrix, Problem


def _fit(problem: Problem, nus: Array, tolerance: float, *, prune: bool) -> Matrix:
    return celer.celer_path(
        problem.matrix,
        problem.response,
        "lasso",
        alphas=nus,
        tol=tolerance,
        prune=prune,
        max_iter=1000,
        max_epochs=10**6,
    )[1]


def version() -> str:
    return str(celer.__version__)


def methods() -> list[Method]:
    # celer checks its input with scikit-learn.
    sklearn.set_config(assume_finite=True)
    ladder = Ladder(decades_per_rung=0.5, first_rung=12, last_rung=32)
    method = partial(Method, "celer", ladder=ladder, default_tolerance=1e-6)
    return [
        method("pruned", forked(partial(_fit, prune=True))),
        method("unpruned", forked(partial(_fit, prune=False))),
    ]
