"""Clarabel and CSDP, each on one thread, with its set-up but without reading a file."""

import contextlib
import ctypes
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import clarabel
import numpy as np
from cone_program import Answer, Cone, ConeProgram, sdpa_matrices
from scipy import sparse


def least_time(run: Callable[[], float]) -> float:
    """Of as many runs as start within a second, up to twenty, as in support/answer.hpp."""
    times = [run()]
    while len(times) < 20 and sum(times) < 1:
        times.append(run())
    return min(times)


def run_clarabel(program: ConeProgram, _: Path, tolerance: float, limit: float) -> Answer:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, limit
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    kinds: dict[str, Callable[[Cone], object]] = {
        "L=": lambda cone: clarabel.ZeroConeT(cone.rows),
        "L+": lambda cone: clarabel.NonnegativeConeT(cone.rows),
        "Q": lambda cone: clarabel.SecondOrderConeT(cone.rows),
        "EXP": lambda _: clarabel.ExponentialConeT(),
        "POW": lambda cone: clarabel.PowerConeT(cone.exponent),
    }
    cones = [kinds[cone.kind](cone) for cone in program.cones]
    n = program.c.size
    p = sparse.csc_matrix((n, n)) if program.p is None else sparse.triu(program.p, format="csc")
    data = p, program.c, -program.m.tocsc(), -program.shift, cones, settings
    solution = clarabel.DefaultSolver(*data).solve()
    words = {"Solved": "converged", "AlmostSolved": "converged", "PrimalInfeasible": "infeasible"}
    status = words.get(str(solution.status), str(solution.status))
    vectors = np.array(solution.x), -np.array(solution.z)
    answer = Answer(status, solution.solve_time, solution.iterations, *vectors)
    if not program.accepts(answer):
        return answer
    seconds = least_time(lambda: clarabel.DefaultSolver(*data).solve().solve_time)
    return replace(answer, seconds=seconds)


class BlockMatrix(ctypes.Structure):
    _fields_ = (("count", ctypes.c_int), ("blocks", ctypes.c_void_p))


def time_easy_sdp(path: Path) -> float:
    """The calls that the program csdp makes, with a clock around its start point and its solve."""
    library, ref = ctypes.CDLL("libsdp.so.0"), ctypes.byref
    n, k = ctypes.c_int(), ctypes.c_int()
    c, x, z = BlockMatrix(), BlockMatrix(), BlockMatrix()
    a, constraints, y = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
    offset, primal, dual = ctypes.c_double(), ctypes.c_double(), ctypes.c_double()
    if library.read_prob(bytes(path), ref(n), ref(k), ref(c), ref(a), ref(constraints), 0):
        raise ValueError(f"CSDP cannot read {path}")
    problem, point = (n, k, c, a, constraints), (ref(x), ref(y), ref(z))
    start = time.perf_counter()
    library.initsoln(*problem, *point)
    library.easy_sdp(*problem, offset, *point, ref(primal), ref(dual))
    seconds = time.perf_counter() - start
    library.free_prob(*problem, x, y, z)
    return seconds


def csdp_answer(program: ConeProgram, path: Path, limit: float) -> Answer:
    """CSDP's dual is our problem: its y is our x, and its X the negative of our multiplier."""
    solution = Path("solution")
    try:
        run = subprocess.run(["csdp", path, solution], capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return Answer("time_limit")
    statuses = {0: "converged", 1: "unbounded", 2: "infeasible", 3: "converged"}
    status = statuses.get(run.returncode, f"code {run.returncode}")
    if not solution.exists():
        return Answer(status)
    steps = int([0, *re.findall(rb"Iter: *(\d+)", run.stdout)][-1])
    y = np.loadtxt(solution, max_rows=1, ndmin=1)
    if status == "unbounded":
        return Answer(status, steps=steps, certificate=y)
    x = sdpa_matrices(np.loadtxt(solution, skiprows=1), program.cones, 3)[:, 2]
    return Answer(status, steps=steps, x=y, certificate=-x.toarray().ravel())


def run_csdp(program: ConeProgram, path: Path, tolerance: float, limit: float) -> Answer:
    path = path.resolve()
    settings = "".join(f"{name}={tolerance}\n" for name in ("axtol", "atytol", "objtol"))
    # CSDP takes its settings from a file in the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("param.csdp").write_text(settings)
        answer = csdp_answer(program, path, limit)
        if not program.accepts(answer):
            return answer
        Path("param.csdp").write_text(settings + "printlevel=0\n")
        return replace(answer, seconds=least_time(lambda: time_easy_sdp(path)))
