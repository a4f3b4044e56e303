"""Fifteen seeded problems, each as data for fit_times and as a CVXPY problem."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cvxpy as cp
import numpy as np
from quadratic_program import Array, Sparse
from scipy import sparse


@dataclass(frozen=True)
class Fit:
    """Where the unknown is a matrix, `matrix` gives only its shape, and `target` is by columns."""

    name: str
    matrix: Sparse
    target: Array
    weight: float
    problem: cp.Problem
    constraint_scale: float = 1


def least(objective: cp.Expression, *constraints: cp.Constraint) -> cp.Problem:
    return cp.Problem(cp.Minimize(objective), list(constraints))


def regressions(random: np.random.Generator, data: Path, raw: bool) -> Iterator[Fit]:
    def planted(rows: int, cols: int, support: int) -> tuple[Array, Array, cp.Variable]:
        matrix = random.standard_normal((rows, cols))
        target = matrix[:, :support] @ random.standard_normal(support)
        if raw:
            matrix += random.uniform(0, 2, cols)
            matrix *= np.power(10, random.uniform(-1, 2, cols))
        return matrix, target, cp.Variable(cols)

    a, b, x = planted(150, 600, 40)
    yield Fit("basis pursuit", a, b, 1, least(cp.norm1(x), a @ x == b), np.abs(b).max())
    a, b, x = planted(200, 1000, 20)
    b = np.sign(b + random.standard_normal(200))
    loss = cp.sum(cp.logistic(-cp.multiply(b, a @ x)))
    yield Fit("L1 logistic regression", a, b, 2, least(loss + 2 * cp.norm1(x)))
    a, b, x = planted(2000, 60, 60)
    b += random.standard_t(2, 2000)
    yield Fit("median regression", a, b, 1, least(cp.norm1(a @ x - b)))
    a, b, x = planted(2000, 80, 80)
    b = np.sign(b + 3 * random.standard_normal(2000))
    loss = cp.sum(cp.pos(1 - cp.multiply(b, a @ x)))
    yield Fit("support vector machine", a, b, 1, least(loss + cp.sum_squares(x) / 2))

    table = np.loadtxt(data / "lasso" / "diabetes.csv", delimiter=",")
    a, b, x = np.c_[np.ones(len(table)), table[:, 1:]], table[:, 0], cp.Variable(table.shape[1])
    loss = cp.sum(cp.abs(b - a @ x) / 2 + 0.4 * (b - a @ x))
    yield Fit("quantile regression", a, b, 0.9, least(loss))
    a, b, x = planted(1000, 40, 40)
    b += random.uniform(-1, 1, 1000)
    yield Fit("Chebyshev fit", a, b, 1, least(cp.norm_inf(a @ x - b)))
    a, b, x = planted(150, 1500, 50)
    b += random.standard_normal(150) / 2
    weight = np.linalg.norm((a.T @ b).reshape(-1, 10), axis=1).max() / 10
    groups = cp.sum(cp.norm(cp.reshape(x, (10, 150), order="F"), axis=0))
    yield Fit("group LASSO", a, b, weight, least(cp.sum_squares(a @ x - b) / 2 + weight * groups))
    a, b, x = planted(150, 800, 15)
    b += random.standard_normal(150) / 2
    weight = 0.3 * np.abs(a.T @ b).max() / np.linalg.norm(b)
    yield Fit("square-root LASSO", a, b, weight, least(cp.norm(a @ x - b) + weight * cp.norm1(x)))
    a, b, x = planted(600, 150, 15)
    b = random.poisson(np.exp(b / 4)).astype(float)
    loss = cp.sum(cp.exp(a @ x)) - b @ (a @ x)
    yield Fit("L1 Poisson regression", a, b, 30, least(loss + 30 * cp.norm1(x)))


def signals(random: np.random.Generator) -> Iterator[Fit]:
    a, x = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (4998, 5000)), cp.Variable(5000)
    b = np.cumsum(np.repeat(random.standard_normal(10), 500)) / 50 + random.standard_normal(5000)
    yield Fit("trend filter", a, b, 2000, least(cp.sum_squares(x - b) / 2 + 2000 * cp.norm1(a @ x)))

    n = 128
    across, down = np.meshgrid(np.arange(n) / n, np.arange(n) / n)
    image = np.where((across > 0.12) & (across < 0.6) & (down > 0.45) & (down < 0.85), 0.5, 0.2)
    image[np.hypot(across - 0.62, down - 0.38) < 0.25] = 0.85
    b, x = image.ravel(order="F") + random.standard_normal(n * n) / 10, cp.Variable(n * n)
    steps = sparse.diags([np.r_[-np.ones(n - 1), 0], np.ones(n - 1)], [0, 1])
    pairs = cp.vstack(
        [sparse.kron(sparse.eye(n), steps) @ x, sparse.kron(steps, sparse.eye(n)) @ x]
    )
    problem = least(cp.sum_squares(x - b) / 2 + 0.1 * cp.sum(cp.norm(pairs, axis=0)))
    yield Fit("isotropic denoising", sparse.eye(n), b, 0.1, problem)


def portfolio(random: np.random.Generator) -> Fit:
    factors = random.standard_normal((30, 1000)) / 30
    a = sparse.vstack([factors, sparse.diags(random.uniform(0.1, 0.3, 1000))])
    b, x = random.normal(0.05, 0.03, 1000), cp.Variable(1000)
    problem = least(-b @ x, cp.norm(a @ x) <= 0.03, cp.sum(x) == 1, x >= 0)
    return Fit("portfolio", a, b, 0.03, problem, 0.03)


def matrices(random: np.random.Generator) -> Iterator[Fit]:
    def fit(name: str, target: Array, weight: float, problem: cp.Problem) -> Fit:
        return Fit(name, sparse.eye(*target.shape), target.ravel(order="F"), weight, problem)

    links = np.triu(random.standard_normal((40, 40)) * (random.random((40, 40)) < 0.1), 1)
    precision = links + links.T + (0.5 - np.linalg.eigvalsh(links + links.T)[0]) * np.eye(40)
    samples = random.multivariate_normal(np.zeros(40), np.linalg.inv(precision), 200)
    s, x = np.corrcoef(samples.T), cp.Variable((40, 40), symmetric=True)
    loss = cp.trace(s @ x) - cp.log_det(x)
    yield fit("graphical LASSO", s, 0.1, least(loss + 0.1 * cp.sum(cp.abs(x))))

    d, x = (
        random.standard_normal((100, 5)) @ random.standard_normal((5, 80)),
        cp.Variable((100, 80)),
    )
    d += 10 * random.standard_normal(d.shape) * (random.random(d.shape) < 0.05)
    yield fit("robust PCA", d, 0.1, least(cp.normNuc(x) + 0.1 * cp.sum(cp.abs(x - d))))

    edges = np.triu(random.random((60, 60)) < 0.2, 1).astype(float)
    edges += edges.T
    c, x = (edges - np.diag(edges.sum(axis=0))) / 4, cp.Variable((60, 60), symmetric=True)
    yield fit("max-cut relaxation", c, 1, least(cp.trace(c @ x), x >> 0, cp.diag(x) == 1))


def fits(seed: int, data: Path, raw: bool) -> Iterator[Fit]:
    """With `raw`, the columns of the regressions have means, and scales from 0.1 to 100."""
    random = np.random.default_rng(seed)
    yield from regressions(random, data, raw)
    yield from signals(random)
    yield portfolio(random)
    yield from matrices(random)
