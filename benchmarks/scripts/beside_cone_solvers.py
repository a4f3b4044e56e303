"""Textbook problems by defbal::solve, and by Clarabel and SCS through CVXPY.

The peers are timed by their own clocks, at the loosest tolerance whose answer passes the check.
"""

import argparse
import json
import math
import statistics
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
from logarithmic_problems import logarithmic_fits
from quadratic_program import Array
from scipy import io, sparse
from textbook_problems import Fit, fits

ACCURACY = 1e-5
TOLERANCES = [10.0**-digits for digits in range(3, 10)]
TIME_LIMIT = 10.0


def objective(fit: Fit, x: Array) -> float:
    """Infinite where a constraint is violated."""
    (variable,) = fit.problem.variables()
    variable.value = variable.project(x.reshape(variable.shape, order="F"))
    violation = max((np.max(c.violation()) for c in fit.problem.constraints), default=0)
    return (
        float(fit.problem.objective.value)
        if violation <= ACCURACY * fit.constraint_scale
        else math.inf
    )


def run_peer(fit: Fit, solver: str, tolerance: float, limit: float) -> tuple[float, float]:
    """The objective and the seconds."""
    if solver == "SCS":
        settings = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": limit}
    else:
        settings = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
        settings["time_limit"] = limit
    try:
        fit.problem.solve(solver=solver, warm_start=False, **settings)
    except cp.SolverError:
        return math.inf, 0
    x, stats = fit.problem.variables()[0].value, fit.problem.solver_stats
    return math.inf if x is None else objective(fit, x), stats.solve_time + (stats.setup_time or 0)


def reference(fit: Fit) -> tuple[float, list[str]]:
    """The optimum by a peer at a tight tolerance, and the peers that can take the problem."""
    if fit.name == "robust PCA":  # Clarabel would factor a full matrix of 16290 rows in each step.
        return run_peer(fit, "SCS", 1e-9, 100 * TIME_LIMIT)[0], ["SCS"]
    return run_peer(fit, "CLARABEL", 1e-10, 100 * TIME_LIMIT)[0], ["CLARABEL", "SCS"]


def time_peer(fit: Fit, solver: str, optimum: float, limit: float) -> float:
    for tolerance in TOLERANCES:
        value, seconds = run_peer(fit, solver, tolerance, limit)
        if abs(value / optimum - 1) <= ACCURACY:
            repeats = 2 if seconds < 1 else 0
            return min(
                [seconds, *(run_peer(fit, solver, tolerance, limit)[1] for _ in range(repeats))]
            )
        if seconds > limit:
            break
    return math.inf


def write_data(fit: Fit, folder: Path) -> None:
    io.mmwrite(folder / "A.mtx", sparse.coo_matrix(fit.matrix), symmetry="general")
    io.mmwrite(folder / "b.mtx", fit.target[:, None])


def run_defbal(program: Path, fit: Fit) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        write_data(fit, Path(folder))
        answer = subprocess.check_output([program, fit.name, folder, str(fit.weight)])
    return dict(json.loads(answer))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark fit_times")
    parser.add_argument("data", type=Path, help="the folder of the real data")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--raw", action="store_true", help="give the columns means and scales")
    parser.add_argument(
        "--logarithmic", type=float, metavar="SIZE", help="the problems with logarithms and powers"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # Of answers that are inaccurate, which the check finds.

    print("| problem | size | method | steps | defbal, ms | Clarabel, ms | SCS, ms | lead |")
    print("|---|---|---|--:|--:|--:|--:|--:|")
    leads = []
    chosen = fits(arguments.seed, arguments.data, arguments.raw)
    if arguments.logarithmic:
        chosen = logarithmic_fits(arguments.seed, arguments.logarithmic)
    for fit in chosen:
        optimum, solvers = reference(fit)
        ours = run_defbal(arguments.program, fit)
        error = abs(objective(fit, np.array(ours["x"])) / optimum - 1)
        if ours["status"] != "converged" or not error <= ACCURACY:
            raise SystemExit(f"defbal's answer for {fit.name} ({ours['status']}) fails the check")
        peers = {solver: time_peer(fit, solver, optimum, TIME_LIMIT) for solver in solvers}
        leads.append(min(TIME_LIMIT, *peers.values()) / ours["seconds"])
        seconds = [ours["seconds"], peers.get("CLARABEL", math.inf), peers["SCS"]]
        cells = [fit.name, " x ".join(map(str, fit.matrix.shape))]
        cells += [ours["method"].removeprefix("alm-ar-"), str(ours["steps"])]
        cells += [f"{1e3 * t:.1f}" if t < math.inf else "none" for t in seconds]
        print("|", " | ".join([*cells, f"{leads[-1]:.1f}"]), "|", flush=True)
    print(f"\nThe geometric mean of the leads is {statistics.geometric_mean(leads):.1f}.")


if __name__ == "__main__":
    main()
