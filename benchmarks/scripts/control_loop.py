"""100 steps of model-predictive control by defbal, PIQP and OSQP, each set up once.

A chain of masses on springs is steered to rest against noise, with bounded forces. All solvers get
the same states, and every answer must pass the check of the quadratic programs. The peers are timed
by their own clocks, at the loosest tolerance that passes.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from qp_solvers import osqp_solver, piqp_solver
from quadratic_program import NO_BOUND, Array, QuadraticProgram
from scipy import io, linalg, sparse

MASSES, HORIZON, STEPS = 6, 20, 100
STATES = 2 * MASSES
TOLERANCES = [10.0**-digits for digits in range(3, 12)]

Loop = Callable[[list[QuadraticProgram], float], tuple[list[Array], float]]


def first_program() -> QuadraticProgram:
    one = np.eye(MASSES)
    springs = np.eye(MASSES, k=1) + np.eye(MASSES, k=-1) - 2 * one
    rates = np.block([[0 * one, one, 0 * one], [springs, 0 * one, one], [0 * one] * 3])
    motion = linalg.expm(0.5 * rates)[:STATES]
    states = sparse.eye(STATES * (HORIZON + 1))
    states -= sparse.kron(sparse.eye(HORIZON + 1, k=-1), motion[:, :STATES])
    forces = -sparse.kron(sparse.eye(HORIZON + 1, HORIZON, k=-1), motion[:, STATES:])
    bounds = np.r_[np.full(states.shape[1], 6.0), np.full(forces.shape[1], 0.5)]
    identity = sparse.eye(len(bounds), format="csc")
    rows = sparse.vstack([sparse.hstack([states, forces]), identity], format="csc")
    rows.eliminate_zeros()
    upper = np.r_[np.zeros(states.shape[0]), bounds]
    return QuadraticProgram(identity, 0 * bounds, 0, rows, -upper, upper, 0)


def closed_loop() -> list[QuadraticProgram]:
    random = np.random.default_rng(1)
    program, state = first_program(), random.uniform(-2, 2, STATES)
    programs = []
    for _ in range(STEPS):
        lower, upper = (np.r_[state, v[STATES:]] for v in (program.lower, program.upper))
        program = replace(program, lower=lower, upper=upper)
        solver = piqp_solver(program, 1e-11)
        solver.solve()
        programs.append(replace(program, published_optimum=solver.result.info.primal_obj))
        state = solver.result.x[STATES : 2 * STATES] + 0.2 * random.standard_normal(STATES)
    return programs


def loop_piqp(programs: list[QuadraticProgram], tolerance: float) -> tuple[list[Array], float]:
    solver = piqp_solver(programs[0], tolerance)
    answers, seconds = [], solver.result.info.setup_time
    for program in programs:
        solver.update(b=program.lower[: STATES * (HORIZON + 1)])
        solver.solve()
        answers.append(solver.result.x.copy())
        seconds += solver.result.info.update_time + solver.result.info.solve_time
    return answers, seconds


def loop_osqp(programs: list[QuadraticProgram], tolerance: float) -> tuple[list[Array], float]:
    solver = osqp_solver(programs[0], tolerance)
    answers, seconds = [], 0.0
    for program in programs:
        solver.update(l=program.lower, u=program.upper)
        result = solver.solve(raise_error=False)
        answers.append(result.x.copy())
        seconds += result.info.run_time
    return answers, seconds


def all_pass(programs: list[QuadraticProgram], answers: list[Array]) -> bool:
    return all(program.is_solved_by(x) for program, x in zip(programs, answers, strict=True))


def time_peer(loop: Loop, programs: list[QuadraticProgram]) -> float:
    tolerance = next(t for t in TOLERANCES if all_pass(programs, loop(programs, t)[0]))
    return min(loop(programs, tolerance)[1] for _ in range(10))


def time_defbal(executable: Path, programs: list[QuadraticProgram]) -> tuple[float, int]:
    first = programs[0]
    states = sparse.coo_matrix(np.array([program.lower[:STATES] for program in programs]).T)
    bounds = {"l": first.lower, "u": first.upper}
    files = {name: np.clip(v, -NO_BOUND, NO_BOUND)[:, None] for name, v in bounds.items()}
    files |= {"P": first.hessian, "M": first.constraints, "states": states}
    with tempfile.TemporaryDirectory() as folder:
        for name, matrix in files.items():
            io.mmwrite(Path(folder) / f"{name}.mtx", matrix, symmetry="general")
        ours = json.loads(subprocess.check_output([executable, folder]))
    answers = list(np.reshape(ours["x"], (STEPS, -1)))
    if ours["status"] != "converged" or not all_pass(programs, answers):
        raise SystemExit(f"an answer of defbal ({ours['status']}) fails the check")
    return ours["seconds"], ours["steps"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark control_times")
    programs = closed_loop()
    seconds, steps = time_defbal(parser.parse_args().program, programs)
    times = [seconds, time_peer(loop_piqp, programs), time_peer(loop_osqp, programs)]
    print("| factorisations | defbal, ms | PIQP, ms | OSQP, ms |\n|--:|--:|--:|--:|")
    print(f"| {steps} |", " | ".join(f"{1e3 * t:.1f}" for t in times), "|")


if __name__ == "__main__":
    main()
