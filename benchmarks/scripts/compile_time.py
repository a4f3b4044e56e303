"""The compile time of user programs, beside a file with only <Eigen/Dense>.

The compiler is $CXX, and Eigen is in $EIGEN_INCLUDE_DIR.
"""

import math
import os
import resource
import subprocess
from pathlib import Path

BENCHMARKS_DIR = Path(__file__).resolve().parents[1]
LEVELS = ("-O0", "-O2")
ROUNDS = 2
BASELINE = "`<Eigen/Dense>` alone"
SEPARATE = "-DDEFBAL_SEPARATE_COMPILATION"
# Each has its source file first.
VARIANTS = {
    BASELINE: ["smallest_program.cpp", "-DONLY_EIGEN", "-DWITHOUT_SOLVE"],
    "own f and g, with the core and two policies": ["smallest_program.cpp"],
    "own f and g, by `solve`": ["smallest_program.cpp", "-DBY_SOLVE"],
    "one QP": ["kinds_of_problem.cpp"],
    "one QP, with separate compilation": ["kinds_of_problem.cpp", SEPARATE],
    "four kinds of problem": ["kinds_of_problem.cpp", "-DFOUR_KINDS"],
    "four kinds, with separate compilation": ["kinds_of_problem.cpp", "-DFOUR_KINDS", SEPARATE],
    "the separate part, once for a program": ["../cmake/defbal.cpp", SEPARATE],
}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compile_seconds(source: str, flags: list[str]) -> float:
    command = [
        os.environ.get("CXX", "g++"),
        "-std=c++20",
        f"-I{BENCHMARKS_DIR.parent / 'include'}",
        f"-isystem{os.environ.get('EIGEN_INCLUDE_DIR', '/usr/include/eigen3')}",
        *flags,
        *["-c", str(BENCHMARKS_DIR / source), "-o", os.devnull],
    ]
    start = children_seconds()
    subprocess.run(command, check=True)
    return children_seconds() - start


def main() -> None:
    print("| program |" + "".join(f" {level}, s | ratio |" for level in LEVELS))
    print("|---|" + "--:|--:|" * len(LEVELS))
    seconds = {name: [math.inf] * len(LEVELS) for name in VARIANTS}
    for _ in range(ROUNDS):
        for name, (source, *flags) in VARIANTS.items():
            latest = [compile_seconds(source, [level, *flags]) for level in LEVELS]
            seconds[name] = list(map(min, seconds[name], latest))
    for name in VARIANTS:
        pairs = zip(seconds[name], seconds[BASELINE], strict=True)
        print(f"| {name} |" + "".join(f" {own:.1f} | {own / base:.2f} |" for own, base in pairs))


if __name__ == "__main__":
    main()
