"""adelie, through grpnet and its covariance method."""

from functools import partial
from typing import Any

import adelie
import numpy as np

from ..forked_session import forked
from ..method import SQUARED_CHANGE_LADDER, Method, dense_gram_suits, single_fits
from ..problem import Array, Family, Matrix, Problem


def _options(problem: Problem, nus: Array, tolerance: float) -> dict[str, Any]:
    return {
        "groups": problem.group_starts if problem.group_sizes else None,
        "penalty": problem.group_weights if problem.group_sizes else None,
        "lmda_path": nus,
        "tol": tolerance,
        "max_iters": 10**9,
        "early_exit": False,
        "progress_bar": False,
        "n_threads": 1,
    }


def _fit_naive(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    matrix = adelie.matrix.sparse(problem.matrix) if problem.is_sparse else problem.matrix
    match problem.family:
        case Family.GAUSSIAN:
            loss = adelie.glm.gaussian(problem.response)
        case Family.LOGISTIC:
            loss = adelie.glm.binomial((problem.response + 1) / 2)
        case Family.POISSON:
            loss = adelie.glm.poisson(problem.response)
    options = _options(problem, nus, tolerance)
    return adelie.grpnet(matrix, loss, intercept=False, irls_tol=tolerance, **options).betas.T


def _fit_covariance(problem: Problem, nus: Array, tolerance: float) -> Matrix:
    # The transpose of the symmetric product is the column-major matrix that adelie prefers.
    covariance = (problem.matrix.T @ problem.matrix).T
    np.divide(covariance, problem.rows, out=covariance)
    correlations = problem.matrix.T @ problem.response / problem.rows
    return adelie.gaussian_cov(
        covariance, correlations, **_options(problem, nus, tolerance)
    ).betas.T


def version() -> str:
    return str(adelie.__version__)


def methods(family: Family) -> list[Method]:
    method = partial(Method, "adelie", ladder=SQUARED_CHANGE_LADDER, default_tolerance=1e-7)
    return [
        method("covariance", forked(_fit_covariance), applies=dense_gram_suits),
        method("naive", forked(_fit_naive)),
        method("warm", forked(_fit_naive), applies=single_fits, warm_started=True),
    ]


def group_methods() -> list[Method]:
    return methods(Family.GAUSSIAN)
