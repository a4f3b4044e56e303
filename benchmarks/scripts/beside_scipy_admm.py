"""Total-variation deblurring by defbal, and by ADMM with SciPy's cosine transform.

defbal has its defaults and stops by itself. ADMM gets the best of several penalties, and is stopped
at the objective that defbal has reached; the time to evaluate that is not counted. Against the
noise of a busy machine, defbal counts its fastest of three solves, and ADMM its lower quartile of
the times of an iteration.
"""

import argparse
import ctypes
import mmap
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.fft import dctn, idctn
from scipy.ndimage import convolve

Array = NDArray[np.float64]

PENALTIES = (30, 100, 10, 300, 3)  # In units of the weight. The likeliest come first, to save time.
LIMIT = 5000


class Cost(ctypes.Structure):
    _fields_ = (
        ("seconds", ctypes.c_double),
        ("megabytes", ctypes.c_double),
        ("iterations", ctypes.c_long),
    )


def dead_leaves(side: int, random: np.random.Generator) -> Array:
    """Shaded discs of all sizes that hide one another, which is a usual model of a photograph."""
    image = np.full((side, side), 0.5)
    rows, cols = np.mgrid[:side, :side]
    for _ in range(side * side // 60):
        radius = random.uniform((6 / side) ** 2, 1 / 9) ** -0.5
        row, col = random.uniform(0, side, 2)
        box = tuple(slice(max(0, int(at - radius)), int(at + radius) + 1) for at in (row, col))
        down, across = (rows[box] - row) / radius, (cols[box] - col) / radius
        shade = random.uniform(0.2, 0.8) + random.normal(0, 0.05) * down
        image[box] = np.where(np.hypot(down, across) < 1, shade, image[box])
    return image


def gaussian(deviation: int) -> Array:
    line = np.exp(-0.5 * (np.arange(-3 * deviation, 3 * deviation + 1) / deviation) ** 2)
    return np.asarray(np.outer(line, line) / line.sum() ** 2)


def differences(x: Array) -> Array:
    out = np.zeros((2, *x.shape))
    np.subtract(x[1:], x[:-1], out=out[0, :-1])
    np.subtract(x[:, 1:], x[:, :-1], out=out[1, :, :-1])
    return out


def adjoint_differences(y: Array) -> Array:
    out: Array = -y[0] - y[1]
    out[1:] += y[0, :-1]
    out[:, 1:] += y[1, :, :-1]
    return out


def lengths(pairs: Array) -> Array:
    return np.asarray(np.sqrt(pairs[0] ** 2 + pairs[1] ** 2))


class Deblurring:
    def __init__(self, side: int, blur: int, noise: float, weight: float) -> None:
        random = np.random.default_rng(0)
        self.side, self.weight, self.kernel = side, weight, gaussian(blur)
        self.blurred = convolve(dead_leaves(side, random), self.kernel)
        self.blurred += random.normal(0, noise, (side, side))
        corner = np.zeros((side, side))
        corner[0, 0] = 1
        self.response = dctn(convolve(corner, self.kernel)) / dctn(corner)
        self.data = dctn(self.blurred, norm="ortho")

    def objective(self, x: Array) -> float:
        misfit = self.response * dctn(x, norm="ortho") - self.data
        return float((misfit**2).sum() / 2 + self.weight * lengths(differences(x)).sum())

    def admm(self, c: float, relaxation: float) -> Iterator[Array]:
        path = 4 * np.sin(np.pi * np.arange(self.side) / (2 * self.side)) ** 2
        factors = c / (self.response**2 + c * (path[:, None] + path))
        offset = factors / c * self.response * self.data
        z, u = np.zeros((2, 2, self.side, self.side))
        while True:
            coefficients = dctn(adjoint_differences(z - u), norm="ortho", overwrite_x=True)
            x = idctn(offset + factors * coefficients, norm="ortho", overwrite_x=True)
            u += differences(x) if relaxation == 1 else z + relaxation * (differences(x) - z)
            z = u * (1 - self.weight / c / np.maximum(lengths(u), self.weight / c))
            u -= z
            yield x

    def by_defbal(self, library: ctypes.CDLL, tolerance: float) -> tuple[Cost, float]:
        # The kernel is symmetric, so it does not matter that defbal sees the transposed image.
        x, cost = np.frombuffer(mmap.mmap(-1, self.blurred.nbytes)), Cost()
        library.defbal_deblur.restype = ctypes.c_bool
        if not library.defbal_deblur(
            self.blurred.ctypes,
            ctypes.c_long(self.side),
            self.kernel.ctypes,
            ctypes.c_long(len(self.kernel)),
            ctypes.c_double(self.weight),
            ctypes.c_double(tolerance),
            x.ctypes,
            ctypes.byref(cost),
        ):
            raise SystemExit(1)
        return cost, self.objective(x.reshape(self.blurred.shape))


def best_admm(problem: Deblurring, goal: float, relaxation: float) -> tuple[int, float, float]:
    """The iterations, seconds and penalty of the run that takes fewest iterations."""
    fewest, c, seconds = LIMIT, np.nan, []
    for multiple in PENALTIES:
        iterates = problem.admm(multiple * problem.weight, relaxation)
        for iteration in range(1, fewest):
            start = time.process_time()
            x = next(iterates)
            seconds.append(time.process_time() - start)
            if problem.objective(x) <= goal:
                fewest, c = iteration, multiple * problem.weight
                break
    return fewest, fewest * float(np.quantile(seconds, 0.25)), c


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bridge", type=Path, help="the library built from deblurring_bridge.cpp")
    parser.add_argument("sides", type=int, nargs="*", default=[256, 1024])
    parser.add_argument("--tolerances", type=float, nargs="+", default=[1e-2, 1e-3])
    parser.add_argument("--blur", type=int, default=2, help="the deviation, in pixels")
    parser.add_argument("--noise", type=float, default=0.01)
    parser.add_argument("--weight", type=float, default=1e-3)
    parser.add_argument("--relaxation", type=float, default=1, help="of SciPy's ADMM")
    options = parser.parse_args()
    library = ctypes.CDLL(str(options.bridge))

    print(
        "| pixels | tolerance | defbal: iterations | s | bytes per pixel "
        "| SciPy: best c | iterations | s | ratio |\n|---|" + "--:|" * 8
    )
    for side in options.sides:
        problem = Deblurring(side, options.blur, options.noise, options.weight)
        for tolerance in options.tolerances:
            runs = [problem.by_defbal(library, tolerance) for _ in range(3)]
            cost, goal = min(runs, key=lambda run: run[0].seconds)
            iterations, seconds, c = best_admm(problem, goal, options.relaxation)
            print(
                f"| {side} x {side} | {tolerance:.0e} | {cost.iterations} | {cost.seconds:.3f} "
                f"| {1e6 * cost.megabytes / side**2:.0f} | {c:.2g} | {iterations} | {seconds:.3f} "
                f"| {seconds / cost.seconds:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
