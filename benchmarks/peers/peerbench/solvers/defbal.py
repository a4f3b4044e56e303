"""defbal, through the C functions of bridge.cpp."""

import ctypes
from functools import partial
from pathlib import Path

import numpy as np

from ..forked_session import ForkedSession
from ..method import Method, Session
from ..problem import REQUIRED_DISTANCE, Array, Matrix, Problem
from . import DEFBAL

PASS_REPEATS = 15


class _DefbalMatrix(ctypes.Structure):
    _fields_ = (
        ("rows", ctypes.c_long),
        ("cols", ctypes.c_long),
        ("values", ctypes.c_void_p),
        ("indices", ctypes.c_void_p),
        ("starts", ctypes.c_void_p),
        ("groups", ctypes.c_void_p),
    )


class Bridge:
    def __init__(self, path: Path) -> None:
        self._library = ctypes.CDLL(str(path.resolve()))
        pointer, double, text = ctypes.c_void_p, ctypes.c_double, ctypes.c_char_p
        for name, further_arguments in {
            "defbal_lasso": (text, double, double, pointer),
            "defbal_lasso_path": (text, pointer, ctypes.c_int, double, pointer),
            "defbal_pass": (),
        }.items():
            function = getattr(self._library, name)
            function.argtypes = (ctypes.POINTER(_DefbalMatrix), pointer, *further_arguments)
            function.restype = double

    def method(self, build: str) -> Method:
        return Method(DEFBAL, build, self._open_session, default_tolerance=REQUIRED_DISTANCE)

    def pass_seconds(self, problem: Problem) -> float:
        """The time of one product A'b."""
        return min(self._call("defbal_pass", problem) for _ in range(PASS_REPEATS))

    def _open_session(self, problem: Problem) -> Session:
        return ForkedSession(partial(self._fit, problem))

    def _fit(self, problem: Problem, nus: Array, tolerance: float) -> tuple[float, Matrix]:
        # A coefficient that the bridge leaves unwritten fails the check.
        coefficients = np.full((problem.cols, len(nus)), np.nan, order="F")
        output, family = coefficients.ctypes.data, problem.family.encode()
        # defbal's losses are sums.
        nus, tolerance = nus * problem.loss_divisor, tolerance * problem.loss_divisor
        if len(nus) == 1:
            seconds = self._call("defbal_lasso", problem, family, nus[0], tolerance, output)
        else:
            grid = (nus.ctypes.data, len(nus))
            seconds = self._call("defbal_lasso_path", problem, family, *grid, tolerance, output)
        return seconds, coefficients

    def _call(self, name: str, problem: Problem, *arguments: float | bytes) -> float:
        matrix = problem.matrix
        arrays = (matrix.data, matrix.indices, matrix.indptr) if problem.is_sparse else (matrix,)
        view = _DefbalMatrix(problem.rows, problem.cols, *(array.ctypes.data for array in arrays))
        labels = np.repeat(problem.group_starts, problem.group_sizes)
        if problem.group_sizes:
            view.groups = labels.ctypes.data
        seconds: float = getattr(self._library, name)(
            view, problem.response.ctypes.data, *arguments
        )
        return seconds
