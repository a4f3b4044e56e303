"""skglm, through the solver objects that its estimators wrap."""

from functools import partial

import numpy as np
import skglm
import sklearn
from scipy import sparse
from skglm.datafits import Logistic, Poisson, Quadratic, QuadraticGroup
from skglm.penalties import L1, WeightedGroupL2
from skglm.solvers import AndersonCD, GramCD, GroupBCD, ProxNewton

from ..forked_session import Fit, forked
from ..method import Ladder, Method, dense_gram_suits
from ..problem import Array, Family, Matrix, Problem
from ..task import Task

DATAFITS = {Family.GAUSSIAN: Quadratic, Family.LOGISTIC: Logistic, Family.POISSON: Poisson}
# Its tolerance is the optimality distance itself, so the first rung normally passes.
LADDER = Ladder(decades_per_rung=0.5, first_rung=12, last_rung=20)


def _fit_anderson(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = AndersonCD(tol=tolerance, max_iter=1000, fit_intercept=False)
    arguments = (problem.matrix, problem.response, DATAFITS[problem.family](), L1(nus[0]))
    if len(nus) > 1:
        return solver.path(*arguments, alphas=nus)[1]
    return solver.solve(*arguments, run_checks=False)[0][:, None]


def _fit_newton(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = ProxNewton(tol=tolerance, max_iter=1000, fit_intercept=False)
    datafit = DATAFITS[problem.family]()
    # It has no path, but updates x and Ax in place.
    x, predictor = np.zeros(problem.cols), np.zeros(problem.rows)
    path = np.empty((problem.cols, len(nus)), order="F")
    for step, nu in enumerate(nus):
        arguments = (problem.matrix, problem.response, datafit, L1(nu), x, predictor)
        path[:, step] = solver.solve(*arguments, run_checks=False)[0]
    return path


def _fit_gram(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = GramCD(tol=tolerance, max_iter=10**8, fit_intercept=False)
    solution = solver.solve(problem.matrix, problem.response, None, L1(nus[0]), run_checks=False)
    return solution[0][:, None]


def _fit_groups(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    solver = GroupBCD(tol=tolerance, max_iter=10**5, fit_intercept=False)
    starts = np.append(problem.group_starts, problem.cols).astype(np.int32)
    members = np.arange(problem.cols, dtype=np.int32)
    datafit = QuadraticGroup(starts, members)
    x, predictor = np.zeros(problem.cols), np.zeros(problem.rows)
    path = np.empty((problem.cols, len(nus)), order="F")
    for step, nu in enumerate(nus):
        penalty = WeightedGroupL2(nu, problem.group_weights, starts, members)
        arguments = (problem.matrix, problem.response, datafit, penalty, x, predictor)
        path[:, step] = solver.solve(*arguments, run_checks=False)[0]
    return path


def _gram_applies(problem: Problem, task: Task) -> bool:
    # GramCD has no path, and would form the Gram matrix again for each nu.
    return dense_gram_suits(problem, task) and not task.is_path


def _compiled(fit: Fit, family: Family, *, dense_only: bool = False) -> Fit:
    """Have Numba compile every kernel here, once, for all forked children to inherit."""
    random = np.random.default_rng(0)
    dense = np.asfortranarray(random.standard_normal((30, 40)))
    response = random.choice([0.0 if family == Family.POISSON else -1.0, 1.0], 30)
    for matrix in (dense,) if dense_only else (dense, sparse.csc_matrix(dense)):
        for nus in ([1e-2], [1e-2, 1e-3]):
            fit(Problem(matrix, response, family, (10, 30)), np.array(nus), 1e-8)
    return fit


def version() -> str:
    return str(skglm.__version__)


def methods(family: Family) -> list[Method]:
    # skglm checks a path's input with scikit-learn.
    sklearn.set_config(assume_finite=True)
    method = partial(Method, "skglm", ladder=LADDER, default_tolerance=1e-4)
    methods = []
    if family == Family.GAUSSIAN:
        gram = forked(_compiled(_fit_gram, family, dense_only=True))
        methods.append(method("Gram", gram, applies=_gram_applies))
    else:
        methods.append(method("Newton", forked(_compiled(_fit_newton, family))))
    # Coordinate descent needs a bound on the curvature, which Poisson's loss has not.
    if family != Family.POISSON:
        methods.append(method("Anderson", forked(_compiled(_fit_anderson, family))))
    return methods


def group_methods() -> list[Method]:
    return [Method("skglm", "", forked(_compiled(_fit_groups, Family.GAUSSIAN)), LADDER)]
