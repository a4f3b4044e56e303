"""skglm, through the solver objects that its estimators wrap."""

from functools import partial

import numpy as np
import skglm
import sklearn
from scipy import sparse
from skglm.datafits import Quadratic
from skglm.penalties import L1
from skglm.solvers import AndersonCD, GramCD

from ..forked_session import forked
from ..method import Ladder, Method, dense_gram_suits
from ..problem import Array, Matrix, Problem, with_unit_lengths
from ..task import Task


def _fit_anderson(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = AndersonCD(tol=tolerance, max_iter=1000, fit_intercept=False)
    arguments = (problem.matrix, problem.response, Quadratic(), L1(nus[0]))
    if len(nus) > 1:
        return solver.path(*arguments, alphas=nus)[1]
    return solver.solve(*arguments, run_checks=False)[0][:, None]


def _fit_gram(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = GramCD(tol=tolerance, max_iter=10**8, fit_intercept=False)
    solution = solver.solve(problem.matrix, problem.response, None, L1(nus[0]), run_checks=False)
    return solution[0][:, None]


def _gram_applies(problem: Problem, task: Task) -> bool:
    # GramCD has no path, and would form the Gram matrix again for each nu.
    return dense_gram_suits(problem, task) and not task.is_path


def _compile() -> None:
    """Have Numba compile every kernel here, once, for all forked children to inherit."""
    random = np.random.default_rng(0)
    matrix, response = random.standard_normal((30, 40)), random.standard_normal(30)
    dense = with_unit_lengths(matrix, response)
    nus = np.array([1e-3, 1e-4])
    _fit_gram(dense, nus[:1], 1e-8)
    for problem in (dense, with_unit_lengths(sparse.csc_matrix(matrix), response)):
        _fit_anderson(problem, nus[:1], 1e-8)
        _fit_anderson(problem, nus, 1e-8)


def version() -> str:
    return str(skglm.__version__)


def methods() -> list[Method]:
    # skglm checks a path's input with scikit-learn.
    sklearn.set_config(assume_finite=True)
    _compile()
    # Its tolerance is the optimality distance itself, so the first rung normally passes.
    ladder = Ladder(decades_per_rung=0.5, first_rung=12, last_rung=20)
    method = partial(Method, "skglm", ladder=ladder, default_tolerance=1e-4)
    return [
        method("Gram", forked(_fit_gram), applies=_gram_applies),
        method("Anderson", forked(_fit_anderson)),
    ]
