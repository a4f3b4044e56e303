"""Cone programs, their files, and the check that every answer must pass."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from quadratic_program import Array, Sparse
from scipy import sparse

ACCURACY = 1e-5


class Cone(NamedTuple):
    kind: str  # As in CBF: "L=", "L+", "Q", "EXP" or "POW"; or "S" for a matrix stored in full.
    rows: int
    exponent: float = 0  # The a of a power cone.

    def contains(self, x: float, y: float, z: float) -> bool:
        """For a cone of three entries. The exponential one is reversed, as defbal has it."""
        if self.kind == "EXP":
            return y > 0 and z > 0 and x <= y * math.log(z / y)
        return x > 0 and y > 0 and abs(z) <= x**self.exponent * y ** (1 - self.exponent)

    def from_dual(self, y: Array) -> Array:
        """A linear map of the dual cone onto this one, which most cones are themselves."""
        if self.kind == "EXP":
            return np.array([y[0] - y[1], -y[0], y[2]])
        return y / [self.exponent, 1 - self.exponent, 1] if self.kind == "POW" else y

    def violation(self, z: Array) -> Array:
        """Of each row if the cone is linear, and otherwise of the whole."""
        if self.kind == "L=":
            return np.abs(z)
        if self.kind == "L+":
            return -z
        if self.kind == "Q":
            return np.array([np.linalg.norm(z[1:]) - z[0]])
        if self.kind in ("EXP", "POW"):  # A step inwards that is long enough, within a factor of 2.
            inwards = np.array([-1, 1, 1] if self.kind == "EXP" else [1, 1, 0])
            step = 1e-12
            while not self.contains(*(z + step * inwards)):
                step *= 2
            return np.array([step])
        matrix = z.reshape(math.isqrt(self.rows), -1)
        return np.array([-np.linalg.eigvalsh((matrix + matrix.T) / 2)[0]])


@dataclass(frozen=True)
class Answer:
    status: str  # In defbal's words, where it has one for it.
    seconds: float = math.inf
    steps: int = 0
    x: Array = field(default_factory=lambda: np.empty(0))
    certificate: Array = field(default_factory=lambda: np.empty(0))


@dataclass
class ConeProgram:
    """min 1/2 x'Px + <c, x> subject to Mx - shift in the product of the cones."""

    c: Array
    m: Sparse
    shift: Array
    cones: list[Cone]
    p: Sparse = None
    sense: int = 1  # -1 if the file maximises; c is then the negative of its costs.
    constant: float = 0
    optimum: float = math.nan
    rounding: float = 0  # Of the optimum, as it was published.

    def objective(self, x: Array) -> float:
        quadratic = 0 if self.p is None else x @ (self.p @ x) / 2
        return float(self.sense * (quadratic + self.c @ x) + self.constant)

    def blocks(self) -> Iterator[tuple[Cone, slice]]:
        start = 0
        for cone in self.cones:
            yield cone, slice(start, start + cone.rows)
            start += cone.rows

    def violation(self, z: Array, sizes: Array) -> float:
        """The largest of any linear row or other cone, relative to the largest size in its rows."""
        worst = 0.0
        for cone, rows in self.blocks():
            size = sizes[rows] if cone.kind.startswith("L") else sizes[rows].max()
            if cone.kind == "Q":  # Its bound is its first entry, which the data need not show.
                size = max(size, z[rows.start])
            worst = max(worst, (cone.violation(z[rows]) / size).max())
        return worst

    def infeasibility(self, x: Array) -> float:
        if not x.size or not np.isfinite(x).all():
            return math.inf
        sizes = np.maximum(abs(self.m).max(axis=1).toarray().ravel(), np.abs(self.shift))
        return self.violation(self.m @ x - self.shift, np.maximum(sizes, 1))

    def certificate_error(self, answer: Answer) -> float:
        """The certificate is scaled so that its strict inequality holds by 1."""
        ray, ones = answer.certificate, np.ones(self.shift.size)
        if not ray.size or not np.isfinite(ray).all():
            return math.inf
        if answer.status == "infeasible" and (margin := -self.shift @ ray) > 0:
            y = ray / margin
            duals = [cone.from_dual(-y[rows]) * (cone.kind != "L=") for cone, rows in self.blocks()]
            return max(float(np.abs(self.m.T @ y).max()), self.violation(np.hstack(duals), ones))
        if answer.status == "unbounded" and (margin := -self.c @ ray) > 0:
            return self.violation(self.m @ ray / margin, ones)
        return math.inf

    def errors(self, answer: Answer) -> tuple[float, float]:
        """Of the objective, or without an optimum of the certificate; and of the constraints."""
        if math.isinf(self.optimum):
            claims_point = answer.status == "unbounded" and answer.x.size
            return self.certificate_error(answer), self.infeasibility(
                answer.x
            ) if claims_point else 0
        violation = self.infeasibility(answer.x)
        if math.isinf(violation):
            return math.inf, math.inf
        error = max(abs(self.objective(answer.x) - self.optimum) - self.rounding, 0)
        return error / max(1, abs(self.optimum)), violation

    def accepts(self, answer: Answer) -> bool:
        status = {math.inf: "infeasible", -math.inf: "unbounded"}.get(self.optimum, "converged")
        return answer.status == status and all(error <= ACCURACY for error in self.errors(answer))


def lines_of(path: Path, comments: str) -> Iterator[str]:
    lines = (line.strip() for line in path.read_text().splitlines())
    return (line for line in lines if line and line[0] not in comments)


def cbf_sections(path: Path) -> dict[str, list[list[str]]]:
    """The fields on each line of each section, without the line that counts them."""
    lines = lines_of(path, "#")
    sections = {}
    for name in lines:
        if name in ("VER", "OBJSENSE", "OBJBCOORD"):
            count = 1
        elif name in ("VAR", "CON", "OBJACOORD", "ACOORD", "BCOORD"):
            count = int(next(lines).split()[-1])
        elif name == "POWCONES":
            count = sum(map(int, next(lines).split()))
        else:
            raise ValueError(f"unsupported section {name}")
        sections[name] = [line.split() for line in islice(lines, count)]
    return sections


def standard_cones(stated: list[tuple[str, int]], weights: Array) -> tuple[Sparse, list[Cone]]:
    """A map that drops free rows, negates those of L-, turns QR into Q and reverses EXP; and the
    cones left. Each power cone has a row of `weights`."""
    entries: list[tuple[int, int, float]] = []
    cones = []
    row = column = 0
    for kind, size in stated:
        if kind.endswith(":POW"):
            own = weights[int(kind[1:-4])]
            cones.append(Cone("POW", size, own[0] / own.sum()))
        elif kind != "F":
            kinds = {"L=": "L=", "L+": "L+", "L-": "L+", "Q": "Q", "QR": "Q", "EXP": "EXP"}
            cones.append(Cone(kinds[kind], size))
        if kind != "F":
            turned = 2 if kind == "QR" else 0
            for i, j in np.ndindex(turned, turned):
                entries.append((row + i, column + j, (-1) ** (i * j) * math.sqrt(0.5)))
            sign = -1 if kind == "L-" else 1
            order = range(size)[:: -1 if kind == "EXP" else 1]
            entries += [(row + i, column + order[i], sign) for i in range(turned, size)]
            row += size
        column += size
    return from_entries(np.array(entries), row, column), cones


def from_entries(entries: Array, rows: int, columns: int) -> Sparse:
    i, j, values = entries.reshape(-1, 3).T
    return sparse.csr_matrix((values, (i.astype(int), j.astype(int))), shape=(rows, columns))


def read_cbf(path: Path) -> ConeProgram:
    sections = cbf_sections(path)
    of_rows, of_variables = (
        [(kind, int(size)) for kind, size in sections.get(name, [])] for name in ("CON", "VAR")
    )
    rows, n = (sum(size for _, size in cones) for cones in (of_rows, of_variables))
    c, b = np.zeros(n), np.zeros(rows + n)
    for vector, name in ((c, "OBJACOORD"), (b, "BCOORD")):
        for i, value in sections.get(name, []):
            vector[int(i)] = float(value)
    a = from_entries(np.array(sections.get("ACOORD", []), dtype=float), rows, n)
    weights = np.array(sections.get("POWCONES", []), dtype=float).reshape(-1, 3)[:, 1:]
    standard, cones = standard_cones(of_rows + of_variables, weights)
    sense = -1 if sections["OBJSENSE"] == [["MAX"]] else 1
    constant = float(sections.get("OBJBCOORD", [["0"]])[0][0])
    m = standard @ sparse.vstack([a, sparse.identity(n)])
    return ConeProgram(sense * c, m, -(standard @ b), cones, sense=sense, constant=constant)


def sdpa_matrices(entries: Array, cones: list[Cone], count: int) -> Sparse:
    """A column for each matrix, from lines of: matrix, block, row, column, value."""
    matrix = entries[:, 0]
    block, i, j = entries[:, 1:4].T.astype(int) - 1
    start = np.cumsum([0, *(cone.rows for cone in cones)])[block]
    stride = np.array([math.isqrt(cone.rows) * (cone.kind == "S") for cone in cones])[block]
    listed = np.column_stack([start + i + stride * j, matrix, entries[:, 4]])
    mirrored = np.column_stack([start + j + stride * i, matrix, entries[:, 4]])[i != j]
    return from_entries(np.vstack([listed, mirrored]), sum(cone.rows for cone in cones), count)


def read_sdpa(path: Path) -> ConeProgram:
    lines = lines_of(path, '"*')

    def numbers(count: int) -> list[float]:
        fields: list[str] = []
        while len(fields) < count:
            fields += re.sub("[{}(),=]", " ", next(lines)).split()
        return [float(number) for number in fields[:count]]

    n, blocks = int(numbers(1)[0]), int(numbers(1)[0])
    cones = [Cone("L+", -k) if k < 0 else Cone("S", k * k) for k in map(int, numbers(blocks))]
    c = np.array(numbers(n))
    matrices = sdpa_matrices(np.loadtxt(lines, ndmin=2), cones, n + 1)
    return ConeProgram(c, matrices[:, 1:], matrices[:, 0].toarray().ravel(), cones)
