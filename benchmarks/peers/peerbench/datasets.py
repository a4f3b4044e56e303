"""The benchmark's problems: twelve real ones read from files, and six seeded ones.

correlated  1000 x 20000, Gaussian, columns i and j correlated by 0.6^|i - j|; 100 true nonzeros
tall        100000 x 200, the same design; 50 true nonzeros
sparse      20000 x 200000, 2 million Gaussian entries at uniform positions; 200 true nonzeros

These three have structured columns, are stored dense, and are reported apart from the rest:

binary      600 x 2500, each entry 1 with probability 0.02 and otherwise 0; 30 true nonzeros
repeated    80 x 1200, 400 Gaussian columns, each three times over; 10 true nonzeros
one-hot     30000 x 120, indicators of 12 categories with 10 equally likely levels; 30 true nonzeros

In each, b = Ax + e. The true nonzeros of x are standard normal at uniform positions, and e is
Gaussian with |Ax| / |e| = 3. Every problem is then scaled to unit lengths.

Seven problems also serve the other families, with their columns scaled to unit mean square. The
logistic labels are the top value of a real response against the rest, and the sign of a seeded one.
All Poisson counts are seeded: their means are exp(Ax), with 20 true nonzeros and |Ax|_inf = 3.

With groups, adjacent columns of the real problems are grouped in seeded sizes from 3 to 20.
One more problem is stored sparse, and has a group for each column of its table:

categories  20000 rows; 30 categories of 3 to 20 levels of unequal shares; 40 true nonzeros
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from .problem import Array, Family, Matrix, Problem, with_unit_lengths

GENE_SETS = ("brain", "colon", "leukemia", "lymphoma", "prostate", "srbct")
ENGINE_SETS = ("fd001", "fd002", "fd003", "fd004")
REAL_NAMES = ("mug32", *GENE_SETS, *ENGINE_SETS, "we8there")
STRUCTURED_NAMES = ("binary", "repeated", "one-hot")
SEEDED_NAMES = ("correlated", "tall", "sparse", *STRUCTURED_NAMES)
PROBLEM_NAMES = (*REAL_NAMES, *SEEDED_NAMES, "categories")
GROUP_NAMES = (*REAL_NAMES, "categories")
LOSS_NAMES = ("colon", "leukemia", "prostate", "we8there", "correlated", "tall", "sparse")

NEIGHBOUR_CORRELATION = 0.6
SIGNAL_TO_NOISE = 3.0
COUNT_SUPPORT = 20
LARGEST_LOG_MEAN = 3.0


def data_file(name: str, data_dir: Path) -> Path:
    """Where the real problem `name` is stored."""
    return data_dir / "lasso" / (f"{name}.svm" if name == "we8there" else f"{name}.csv")


def load_problem(name: str, data_dir: Path, family: Family, *, grouped: bool = False) -> Problem:
    problem = _with_family(name, _least_squares(name, data_dir), family)
    if not grouped:
        return problem
    sizes = _group_sizes(np.random.default_rng(0), problem.cols)
    return replace(problem, group_sizes=_level_counts() if name == "categories" else sizes)


def _group_sizes(random: np.random.Generator, cols: int) -> tuple[int, ...]:
    sizes = []
    while cols > 20:
        sizes.append(int(random.integers(3, min(20, cols - 3), endpoint=True)))
        cols -= sizes[-1]
    return (*sizes, cols)


def _level_counts() -> tuple[int, ...]:
    return tuple(map(int, np.random.default_rng(1).integers(3, 20, 30, endpoint=True)))


def _categories() -> Problem:
    random = np.random.default_rng(2)
    shares = [random.dirichlet(np.full(count, 3.0)) for count in _level_counts()]
    blocks = [sparse.csc_matrix(random.multinomial(1, share, 20_000)) for share in shares]
    return _with_noisy_signal(random, sparse.hstack(blocks, format="csc"), 40)


def _with_family(name: str, problem: Problem, family: Family) -> Problem:
    if family == Family.GAUSSIAN:
        return problem
    matrix, b = problem.matrix * np.sqrt(problem.rows), problem.response
    if family == Family.LOGISTIC:
        positive = b == b.max() if name in REAL_NAMES else b > 0
        return Problem(matrix, np.where(positive, 1.0, -1.0), family)
    random = np.random.default_rng(PROBLEM_NAMES.index(name))
    signal = _signal(random, matrix, COUNT_SUPPORT)
    counts = random.poisson(np.exp(LARGEST_LOG_MEAN * signal / np.abs(signal).max()))
    return Problem(matrix, counts.astype(float), family)


def _least_squares(name: str, data_dir: Path) -> Problem:
    if name == "categories":
        return _categories()
    if name in SEEDED_NAMES:
        return _generate(name)
    path = data_file(name, data_dir)
    if path.suffix == ".svm":
        return with_unit_lengths(*_read_svmlight(path))
    table = np.loadtxt(path, delimiter=",")
    return with_unit_lengths(table[:, 1:], table[:, 0])


def _read_svmlight(path: Path) -> tuple[Matrix, Array]:
    labels, rows, cols, values = [], [], [], []
    for row, line in enumerate(path.read_text().splitlines()):
        label, *entries = line.split()
        labels.append(float(label))
        for entry in entries:
            col, value = entry.split(":")
            rows.append(row)
            cols.append(int(col) - 1)
            values.append(float(value))
    shape = (len(labels), max(cols) + 1)
    return sparse.csc_matrix((values, (rows, cols)), shape=shape), np.array(labels)


def _generate(name: str) -> Problem:
    random = np.random.default_rng(SEEDED_NAMES.index(name))
    recipes: dict[str, tuple[Callable[[], Matrix], int]] = {
        "correlated": (lambda: _correlated_design(random, 1000, 20_000), 100),
        "tall": (lambda: _correlated_design(random, 100_000, 200), 50),
        "sparse": (lambda: _sparse_design(random, 20_000, 200_000, 2_000_000), 200),
        "binary": (lambda: (random.random((600, 2500)) < 0.02).astype(float), 30),
        "repeated": (lambda: np.tile(random.standard_normal((80, 400)), 3), 10),
        "one-hot": (lambda: _one_hot_design(random, 30_000, 12, 10), 30),
    }
    design, support = recipes[name]
    return _with_noisy_signal(random, design(), support)


def _correlated_design(random: np.random.Generator, rows: int, cols: int) -> Matrix:
    columns = random.standard_normal((cols, rows))
    innovation = np.sqrt(1 - NEIGHBOUR_CORRELATION**2)
    for col in range(1, cols):
        columns[col] = NEIGHBOUR_CORRELATION * columns[col - 1] + innovation * columns[col]
    return columns.T


def _sparse_design(random: np.random.Generator, rows: int, cols: int, nonzeros: int) -> Matrix:
    positions = random.choice(rows * cols, nonzeros, replace=False)
    values = random.standard_normal(nonzeros)
    return sparse.csc_matrix((values, np.divmod(positions, cols)), shape=(rows, cols))


def _one_hot_design(random: np.random.Generator, rows: int, categories: int, levels: int) -> Matrix:
    return np.eye(levels)[random.integers(levels, size=(rows, categories))].reshape(rows, -1)


def _signal(random: np.random.Generator, matrix: Matrix, support: int) -> Array:
    cols = matrix.shape[1]
    truth = np.zeros(cols)
    truth[random.choice(cols, support, replace=False)] = random.standard_normal(support)
    return np.asarray(matrix @ truth)


def _with_noisy_signal(random: np.random.Generator, matrix: Matrix, support: int) -> Problem:
    signal = _signal(random, matrix, support)
    noise = random.standard_normal(len(signal))
    noise *= np.linalg.norm(signal) / (SIGNAL_TO_NOISE * np.linalg.norm(noise))
    return with_unit_lengths(matrix, signal + noise)
