"""Seeded problems with logarithms and powers, each as data for fit_times and as a CVXPY problem,
which the peers get in its conic form."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np
from quadratic_program import Array, Sparse
from scipy import sparse
from textbook_problems import Fit, least


def scattered(random: np.random.Generator, values: Array, columns: int, reach: int) -> Sparse:
    """Puts each row of the values into random columns, among `reach` near the diagonal."""
    rows, count = values.shape
    firsts = np.linspace(0, columns - reach, rows).astype(int)
    places = [first + random.choice(reach, count, replace=False) for first in firsts]
    starts = count * np.arange(rows + 1)
    return sparse.csr_matrix((values.ravel(), np.ravel(places), starts), shape=(rows, columns))


def geometric_program(random: np.random.Generator, name: str, n: int, reach: int) -> Fit:
    """n posynomials of five terms, each in three variables."""
    terms = 5
    a = scattered(random, random.standard_normal((terms * n, 3)), n, reach)
    b = np.log(random.uniform(0.5, 0.9) * random.dirichlet(np.ones(terms), n)).ravel()
    c, x = -a.T @ random.uniform(0, 1, terms * n), cp.Variable(n)
    sums = cp.sum(cp.reshape(cp.exp(a @ x + b), (n, terms), order="C"), axis=1)
    return Fit(name, a, np.r_[b, c], terms, least(c @ x, sums <= 1))


def betting(random: np.random.Generator, outcomes: int, n: int) -> Fit:
    """The best growth whose deviation is half of what equal stakes have."""
    shocks = random.standard_normal((outcomes, n)) + random.standard_normal((outcomes, 1)) / 2
    returns = np.exp(random.uniform(0, 0.1, n) + random.uniform(0.05, 0.5, n) * shocks)
    chances = random.dirichlet(np.full(outcomes, 5.0))
    root = np.linalg.cholesky(np.cov(returns.T, aweights=chances)).T
    risk, x = float(np.linalg.norm(root.mean(axis=1)) / 2), cp.Variable(n)
    limits = x >= 0, cp.sum(x) == 1, cp.norm(root @ x) <= risk
    problem = least(-chances @ cp.log(returns @ x), *limits)
    return Fit("betting", np.vstack([returns, root]), chances, risk, problem)


def trading(random: np.random.Generator, n: int, factors: int) -> Fit:
    loadings = 0.2 * random.standard_normal((factors, n))
    gains, own = random.normal(0.05, 0.05, n), random.uniform(0.2, 0.8, n)
    impact, held, x = random.uniform(0.2, 2, n), random.dirichlet(np.ones(n)), cp.Variable(n)
    risk = (cp.sum_squares(loadings @ x) + cp.sum_squares(cp.multiply(own, x))) / 2
    cost = impact @ cp.power(cp.abs(x - held), 1.5, approx=False)
    problem = least(risk - gains @ x + cost, x >= 0, cp.sum(x) == 1)
    return Fit("trading", loadings, np.r_[gains, impact, held, own], 0, problem)


def network_utility(random: np.random.Generator, flows: int) -> Fit:
    """Each flow crosses four links among a hundred nearby, of which there are a fifth as many."""
    routes = scattered(random, np.ones((flows, 4)), flows // 5, min(100, flows // 5)).T
    capacities, weights = random.uniform(1, 10, flows // 5), random.uniform(0.5, 2, flows)
    x = cp.Variable(flows)
    problem = least(-weights @ cp.log(x), routes @ x <= capacities)
    return Fit("network utility", routes, np.r_[capacities, weights], 0, problem)


def logarithmic_fits(seed: int, size: float) -> Iterator[Fit]:
    random, thousand = np.random.default_rng(seed), round(1000 * size)
    yield geometric_program(random, "banded geometric program", thousand, 30)
    if size <= 2:  # Its factor is dense.
        yield geometric_program(random, "scattered geometric program", thousand, thousand)
    yield betting(random, 2 * thousand, 50)
    yield trading(random, 2 * thousand, 30)
    yield network_utility(random, 10 * thousand)
