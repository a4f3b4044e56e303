"""Cone programs by defbal::solve, beside Clarabel or, if they are semidefinite, CSDP."""

import argparse
import csv
import gzip
import json
import math
import statistics
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from cone_peers import run_clarabel, run_csdp
from cone_program import Answer, ConeProgram, read_cbf, read_sdpa
from seeded_cones import seeded_programs

TITLES = {
    "socp": "CBLIB",
    "exp": "Exponential and power cones",
    "sdp": "SDPLIB",
    "seeded": "Many small cones",
}
TOLERANCES = [10.0**-digits for digits in range(3, 11)]
DEFAULT_TOLERANCE = 1e-8  # Of both peers.
# From the Cone Library of GAMS World. Clarabel's value, which the data has, is lower by 8e-6.
BETTER_OPTIMA = {"sched_50_50_orig": "26672.9916"}


def published_programs(data: Path, family: str, folder: Path) -> Iterator[tuple[Path, ConeProgram]]:
    for row in csv.DictReader((data / f"{family}-optima.csv").read_text().splitlines()):
        if family == "sdp":
            path = data / family / f"{row['name']}.dat-s"
            program = read_sdpa(path)
        else:
            path = folder / f"{row['name']}.cbf"
            path.write_bytes(gzip.decompress((data / family / f"{path.name}.gz").read_bytes()))
            program = read_cbf(path)
        optimum = BETTER_OPTIMA.get(row["name"], row["optimal_value"])
        program.optimum = float(optimum)
        if math.isfinite(program.optimum):
            program.rounding = 10.0 ** int(Decimal(optimum).as_tuple().exponent) / 2
        yield path, program


def run_defbal(executable: Path, path: Path, limit: float) -> tuple[Answer, dict[str, Any]]:
    """The answer, and all that was printed."""
    try:
        command = [str(executable), str(path), str(limit)]
        run = subprocess.run(command, stdout=subprocess.PIPE, timeout=60 + 3 * limit)
    except subprocess.TimeoutExpired:
        return Answer("hung"), {}
    fields = {k: v for line in run.stdout.splitlines() for k, v in json.loads(line).items()}
    if not fields:
        return Answer(f"exit {run.returncode}"), {}
    vectors = np.array(fields["x"]), np.array(fields["certificate"])
    return Answer(fields["status"], fields["seconds"], fields["steps"], *vectors), fields


def run_peer(program: ConeProgram, path: Path, limit: float) -> tuple[Answer, Answer]:
    """At the default tolerance, and at the loosest one that passes."""
    run = run_csdp if path.suffix == ".dat-s" else run_clarabel
    default = run(program, path, DEFAULT_TOLERANCE, limit)
    for tolerance in TOLERANCES:
        tuned = default if tolerance == DEFAULT_TOLERANCE else run(program, path, tolerance, limit)
        if program.accepts(tuned) or tuned.status in ("time_limit", "MaxTime"):
            break
    return default, tuned


def time_cell(program: ConeProgram, answer: Answer) -> str:
    if program.accepts(answer):
        return f"{1e3 * answer.seconds:.2f}"
    return "fails: {}, {:.0e}, {:.0e}".format(answer.status, *program.errors(answer))


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_summary(names: list[str], times: list[list[float]]) -> None:
    """`times` has a row for each problem and a column for each name, infinite where that fails."""
    print()
    for k, name in enumerate(names):
        print(f"- {name} solves {sum(row[k] < math.inf for row in times)} of {len(times)}.", end="")
        ratios = [row[0] / row[k] for row in times if max(row[0], row[k]) < math.inf]
        if k > 0 and ratios:
            mean = statistics.geometric_mean(ratios)
            print(f" On the {len(ratios)} that both solve, defbal takes", end="")
            print(f" {mean:.2f} times as long in the geometric mean.", end="")
        print()
    print()


def print_table(
    executable: Path, peer: str, programs: Iterable[tuple[Path, ConeProgram]], limit: float
) -> None:
    names = ["defbal", peer, f"tuned {peer}"]
    header = ["problem", "n", "rows", "method", "peak MB"]
    header += [cell for name in names for cell in (f"{name}, ms", "steps")]
    print_row(header)
    print("|---|--:|--:|---|" + "--:|" * (len(header) - 4))
    times = []
    for path, program in programs:
        ours, fields = run_defbal(executable, path, limit)
        answers = [ours, *run_peer(program, path, limit)]
        cells = [path.stem, program.c.size, program.shift.size]
        cells += [fields.get("method", "-").removeprefix("alm-ar-")]
        cells += [f"{fields['megabytes']:.1f}" if "megabytes" in fields else "-"]
        print_row(cells + [cell for a in answers for cell in (time_cell(program, a), a.steps)])
        times.append([a.seconds if program.accepts(a) else math.inf for a in answers])
    print_summary(names, times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the benchmark cone_times")
    parser.add_argument("data", type=Path, help="the folder of the real data")
    parser.add_argument("family", nargs="?", choices=list(TITLES), help="by default, all")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run just these problems")
    parser.add_argument("--limit", type=float, default=10, help="seconds for each solve")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()

    for family in [arguments.family] if arguments.family else list(TITLES):
        print(f"### {TITLES[family]}\n")
        with tempfile.TemporaryDirectory() as folder:
            if family == "seeded":
                programs = seeded_programs(Path(folder), arguments.seed)
            else:
                programs = published_programs(arguments.data, family, Path(folder))
            chosen = (p for p in programs if not arguments.only or p[0].stem in arguments.only)
            peer = "CSDP" if family == "sdp" else "Clarabel"
            print_table(arguments.program, peer, chosen, arguments.limit)


if __name__ == "__main__":
    main()
