"""A whole solve by ALM-AR-FISTA-CD with the paper's parameters, beside the same in NumPy."""

import argparse
import json
import subprocess
import time
from pathlib import Path

import numpy as np
from numpy_method import Parameters, optimality_distance, solve

TOLERANCE = 1e-6
NU_RATIO = 0.1
RUNS = 3
# As in examples/lasso/presets.hpp.
PRESETS = {"pixel": Parameters(3, 4, 2), "gene": Parameters(4, 2, 6)}
INSTANCES = {"prostate": "gene", "mug32": "pixel"}


def table_row(program: Path, file: Path, preset: str) -> str:
    table = np.loadtxt(file, delimiter=",")
    table /= np.linalg.norm(table, axis=0)
    matrix, response = np.asfortranarray(table[:, 1:]), table[:, 0].copy()
    nu = NU_RATIO * float(np.abs(matrix.T @ response).max())
    flags = ["--normalize", "--preset", preset, "--method", "alm-ar-fista-cd", "--json"]

    ours, theirs = np.inf, np.inf
    for _ in range(RUNS):
        answer = json.loads(subprocess.check_output([str(program), str(file), *flags]))
        ours = min(ours, answer["seconds"])
        start = time.perf_counter()
        _, iterations = solve(matrix, response, nu, PRESETS[preset], TOLERANCE)
        theirs = min(theirs, time.perf_counter() - start)

    if optimality_distance(matrix, response, nu, np.array(answer["coefficients"])) > TOLERANCE:
        raise SystemExit(f"defbal's answer for {file.stem} is not optimal")
    return (
        f"| {file.stem} | {answer['inner_iterations']} | {ours:.3f} "
        f"| {iterations} | {theirs:.3f} | {theirs / ours:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the lasso example")
    parser.add_argument("data_dir", type=Path)
    arguments = parser.parse_args()

    print("| problem | defbal: iterations | s | NumPy: iterations | s | NumPy / defbal |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, preset in INSTANCES.items():
        print(table_row(arguments.program, arguments.data_dir / "lasso" / f"{name}.csv", preset))


if __name__ == "__main__":
    main()
