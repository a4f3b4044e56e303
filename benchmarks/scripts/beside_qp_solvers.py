"""Quadratic programs by defbal::solve, PIQP and OSQP, to the same verified accuracy.

All times include the set-up. The peers' are by their own clocks, which leave out their Python
wrappers. PIQP runs with its default options, as defbal does. A tuned peer gets, for each problem,
the loosest tolerance whose answer passes the check.
"""

import argparse
import json
import math
import subprocess
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from qp_solvers import TIME_LIMIT, osqp_solver, piqp_solver
from quadratic_program import Array, QuadraticProgram, read_programs

TOLERANCES = [10.0**-digits for digits in range(4, 13)]
RUNS = 20
LARGE = 1000

Run = Callable[[], tuple[Array, float]]


def run_piqp(program: QuadraticProgram, tolerance: float | None) -> tuple[Array, float]:
    solver = piqp_solver(program, tolerance)
    solver.solve()
    return solver.result.x.copy(), solver.result.info.run_time


def run_osqp(program: QuadraticProgram, tolerance: float) -> tuple[Array, float]:
    result = osqp_solver(program, tolerance).solve(raise_error=False)
    return result.x, result.info.run_time


def time_first_passing(program: QuadraticProgram, runs: Iterable[Run]) -> float:
    for run in runs:
        x, seconds = run()
        if seconds >= TIME_LIMIT:
            break
        if program.is_solved_by(x):
            times = [seconds]
            while len(times) < RUNS and sum(times) < 1:
                times.append(run()[1])
            return min(times)
    return math.inf


def print_summary(name: str, rows: list[list[float]]) -> None:
    cells = [name, str(len(rows))]
    cells += [str(sum(row[k] < math.inf for row in rows)) for k in range(4)]
    for k in range(1, 4):
        ratios = [row[0] / row[k] for row in rows if max(row[0], row[k]) < math.inf]
        cells.append(f"{geometric_mean(ratios):.2f}")
    print("|", " | ".join(cells), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark qp_times")
    parser.add_argument("data_dir", type=Path)
    arguments = parser.parse_args()

    # Printed at the end, since OSQP writes notes on its polishing whatever it is told.
    table = [
        "| problem | n | m | steps | defbal, ms | PIQP, ms | tuned PIQP, ms | tuned OSQP, ms |",
        "|---|--:|--:|--:|--:|--:|--:|--:|",
    ]
    rows = []
    for collection in ("qp", "qp-more"):
        for name, program in read_programs(arguments.data_dir, collection).items():
            command = [arguments.program, arguments.data_dir, collection, name]
            ours = json.loads(subprocess.check_output(command))
            solved = ours["status"] == "converged" and program.is_solved_by(np.array(ours["x"]))
            times = [ours["seconds"] if solved and ours["seconds"] < TIME_LIMIT else math.inf]
            times.append(time_first_passing(program, [partial(run_piqp, program, None)]))
            for peer in (run_piqp, run_osqp):
                runs = [partial(peer, program, tolerance) for tolerance in TOLERANCES]
                times.append(time_first_passing(program, runs))
            m, n = program.constraints.shape
            rows.append((n, times))
            cells = " | ".join(f"{1e3 * t:.2f}" if t < math.inf else "-" for t in times)
            table.append(f"| {name} | {n} | {m} | {ours['steps']} | {cells} |")

    print("\n".join(table))
    print(
        "\n| problems | number | solved by defbal | PIQP | tuned PIQP | tuned OSQP "
        "| time over PIQP's | tuned PIQP's | tuned OSQP's |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    print_summary("all", [times for _, times in rows])
    print_summary(f"{LARGE} variables or more", [times for n, times in rows if n >= LARGE])


if __name__ == "__main__":
    main()
