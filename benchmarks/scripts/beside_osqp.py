"""Quadratic programs by defbal::solve and by OSQP, to the same verified accuracy.

Both times include the set-up. OSQP's is by its own clock, which leaves out its Python wrapper, and
at the loosest tolerance whose answer passes the check.
"""

import argparse
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import osqp
from quadratic_program import Array, QuadraticProgram, read_programs

TOLERANCES = [10.0**-digits for digits in range(1, 13)]
TIME_LIMIT = 4.0
RUNS = 5


@dataclass(frozen=True)
class Timing:
    seconds: float
    tolerance: float


def run_osqp(program: QuadraticProgram, tolerance: float, polishing: bool) -> tuple[Array, float]:
    solver = osqp.OSQP()
    solver.setup(
        *(program.hessian, program.linear_term, program.constraints, program.lower, program.upper),
        eps_abs=tolerance,
        eps_rel=tolerance,
        polishing=polishing,
        max_iter=10**9,
        time_limit=TIME_LIMIT,
        verbose=False,
    )
    result = solver.solve(raise_error=False)
    return result.x, result.info.run_time


def time_osqp(program: QuadraticProgram, polishing: bool) -> Timing | None:
    for tolerance in TOLERANCES:
        x, seconds = run_osqp(program, tolerance, polishing)
        if seconds >= TIME_LIMIT:
            break
        if program.is_solved_by(x):
            times = [seconds]
            while len(times) < RUNS and sum(times) < 1:
                times.append(run_osqp(program, tolerance, polishing)[1])
            return Timing(min(times), tolerance)
    return None


def cells(timing: Timing | None) -> str:
    if timing is None:
        return f"not in {TIME_LIMIT:.0f} s | "
    return f"{1e3 * timing.seconds:.2f} | {timing.tolerance:.0e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark qp_times")
    parser.add_argument("data_dir", type=Path)
    arguments = parser.parse_args()
    programs = read_programs(arguments.data_dir)
    answers = subprocess.check_output([arguments.program, arguments.data_dir], text=True)

    print("| problem | n | m | defbal, ms | OSQP, ms | tolerance | polished, ms | tolerance |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    ratios = []
    for answer in map(json.loads, answers.splitlines()):
        name, program = answer["name"], programs[answer["name"]]
        if answer["status"] != "converged" or not program.is_solved_by(np.array(answer["x"])):
            raise SystemExit(f"defbal's answer for {name} ({answer['status']}) fails the check")
        timings = [time_osqp(program, polishing) for polishing in (False, True)]
        if passed := [timing.seconds for timing in timings if timing]:
            ratios.append(answer["seconds"] / min(passed))
        rows, cols = program.constraints.shape
        ours = f"| {name} | {cols} | {rows} | {1e3 * answer['seconds']:.2f} |"
        print(ours, " | ".join(map(cells, timings)), "|", flush=True)
    print(
        f"\nOn the {len(ratios)} that OSQP solves, defbal takes {geometric_mean(ratios):.2f} times"
        " as long as its faster setting (geometric mean)."
    )


if __name__ == "__main__":
    main()
