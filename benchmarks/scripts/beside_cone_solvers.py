"""Five seeded fitting problems by defbal::solve, and by Clarabel and SCS through CVXPY.

The peers are timed by their own clocks, at the loosest tolerance whose answer passes the check.
"""

import argparse
import json
import math
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
from quadratic_program import Array, Sparse
from scipy import io, sparse

ACCURACY = 1e-5
TOLERANCES = [10.0**-digits for digits in range(3, 10)]
TIME_LIMIT = 10.0


@dataclass(frozen=True)
class Fit:
    name: str
    matrix: Sparse
    target: Array
    weight: float
    problem: cp.Problem

    def passes(self, x: Array, optimum: float) -> bool:
        self.problem.variables()[0].value = x
        violation = max((c.violation().max() for c in self.problem.constraints), default=0)
        error = abs(self.problem.objective.value / optimum - 1)
        return bool(error <= ACCURACY and violation <= ACCURACY * np.abs(self.target).max())


def fits(seed: int) -> Iterator[Fit]:
    random = np.random.default_rng(seed)

    def planted(rows: int, cols: int, support: int) -> tuple[Array, Array, cp.Variable]:
        matrix = random.standard_normal((rows, cols))
        return matrix, matrix[:, :support] @ random.standard_normal(support), cp.Variable(cols)

    def least(objective: cp.Expression, *constraints: cp.Constraint) -> cp.Problem:
        return cp.Problem(cp.Minimize(objective), list(constraints))

    a, b, x = planted(150, 600, 40)
    yield Fit("basis pursuit", a, b, 1, least(cp.norm1(x), a @ x == b))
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
    a, x = sparse.diags([1.0, -2.0, 1.0], [0, 1, 2], (4998, 5000)), cp.Variable(5000)
    b = np.cumsum(np.repeat(random.standard_normal(10), 500)) / 50 + random.standard_normal(5000)
    yield Fit("trend filter", a, b, 2000, least(cp.sum_squares(x - b) / 2 + 2000 * cp.norm1(a @ x)))


def run_peer(fit: Fit, solver: str, tolerance: float) -> tuple[Array, float]:
    if solver == "SCS":
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": TIME_LIMIT}
    else:
        settings = {"tol_gap_abs": tolerance, "tol_gap_rel": tolerance, "tol_feas": tolerance}
    fit.problem.solve(solver=solver, warm_start=False, **settings)
    stats = fit.problem.solver_stats
    return fit.problem.variables()[0].value, stats.solve_time + (stats.setup_time or 0)


def time_peer(fit: Fit, solver: str, optimum: float) -> float:
    for tolerance in TOLERANCES:
        x, seconds = run_peer(fit, solver, tolerance)
        if fit.passes(x, optimum):
            return min(seconds, *(run_peer(fit, solver, tolerance)[1] for _ in range(2)))
        if seconds > TIME_LIMIT / 2:
            break
    return math.inf


def run_defbal(program: Path, fit: Fit) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        io.mmwrite(Path(folder) / "A.mtx", sparse.coo_matrix(fit.matrix))
        io.mmwrite(Path(folder) / "b.mtx", fit.target[:, None])
        answer = subprocess.check_output([program, fit.name, folder, str(fit.weight)])
    return dict(json.loads(answer))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark fit_times")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # Of answers that are inaccurate, which the check finds.

    print("| problem | size | steps | defbal, ms | Clarabel, ms | SCS, ms | lead |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for fit in fits(arguments.seed):
        run_peer(fit, "CLARABEL", 1e-11)
        optimum = fit.problem.objective.value
        ours = run_defbal(arguments.program, fit)
        if ours["status"] != "converged" or not fit.passes(np.array(ours["x"]), optimum):
            raise SystemExit(f"defbal's answer for {fit.name} ({ours['status']}) fails the check")
        peers = [time_peer(fit, solver, optimum) for solver in ("CLARABEL", "SCS")]
        times = [f"{1e3 * t:.1f}" if t < math.inf else "fails" for t in (ours["seconds"], *peers)]
        size = " x ".join(map(str, fit.matrix.shape))
        lead = f"{min(peers) / ours['seconds']:.1f}"
        print("|", " | ".join([fit.name, size, str(ours["steps"]), *times, lead]), "|")


if __name__ == "__main__":
    main()
