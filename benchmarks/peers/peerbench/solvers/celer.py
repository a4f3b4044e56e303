"""celer, through celer_path, which its estimators wrap."""

from functools import partial

import celer
import sklearn

from ..forked_session import forked
from ..method import Ladder, Method
from ..problem import Array, Family, Matrix, Problem

LADDER = Ladder(decades_per_rung=0.5, first_rung=12, last_rung=32)


def _fit(
    problem: Problem, nus: Array, tolerance: float, *, prune: bool, newton: bool = False
) -> Matrix:
    return celer.celer_path(
        problem.matrix,
        problem.response,
        "lasso" if problem.family == Family.GAUSSIAN else "logreg",
        # Its logistic loss is a sum, and not a mean.
        alphas=nus * problem.loss_divisor,
        use_PN=newton,
        tol=tolerance,
        prune=prune,
        max_iter=1000,
        max_epochs=10**6,
    )[1]


def _fit_groups(problem: Problem, nus: Array, tolerance: float, *, prune: bool) -> Matrix:
    return celer.celer_path(
        problem.matrix,
        problem.response,
        "grouplasso",
        alphas=nus,
        groups=list(problem.group_sizes),
        weights=problem.group_weights,
        tol=tolerance,
        prune=prune,
        max_iter=1000,
        max_epochs=10**6,
    )[1]


def version() -> str:
    return str(celer.__version__)


def methods(family: Family) -> list[Method]:
    # celer checks its input with scikit-learn.
    sklearn.set_config(assume_finite=True)
    method = partial(Method, "celer", ladder=LADDER, default_tolerance=1e-6)
    pruned = method("pruned", forked(partial(_fit, prune=True)))
    if family == Family.LOGISTIC:
        return [method("Newton", forked(partial(_fit, prune=True, newton=True))), pruned]
    return [pruned, method("unpruned", forked(partial(_fit, prune=False)))]


def group_methods() -> list[Method]:
    sklearn.set_config(assume_finite=True)
    return [
        Method("celer", name, forked(partial(_fit_groups, prune=prune)), LADDER)
        for name, prune in (("pruned", True), ("unpruned", False))
    ]
