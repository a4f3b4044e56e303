"""Many small second-order cones, with planted optima. The matrices are banded, so that a factor
grows in proportion to the number of cones."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from cone_program import Cone, ConeProgram
from quadratic_program import Array, Sparse
from scipy import io, sparse


def complementary_pair(random: np.random.Generator, size: int) -> tuple[Array, Array]:
    """Orthogonal points of the cone: one is inside and the other 0, or both are on the boundary."""
    y = random.normal(size=size - 1)
    y /= np.linalg.norm(y)
    inside, zero = np.r_[1, random.uniform(0, 0.9) * y], np.zeros(size)
    z, dual = [(inside, zero), (zero, inside), (np.r_[1, y], np.r_[1, -y])][random.integers(3)]
    return random.uniform(0.1, 2) * z, random.uniform(0.1, 2) * dual


def contact_jacobian(random: np.random.Generator, contacts: int) -> Sparse:
    """Each rigid body of a pile touches four of the next three, or the ground. With six velocities
    for twelve forces, the rank is half of the rows."""
    bodies = contacts // 4
    jacobian = sparse.lil_matrix((3 * contacts, 6 * bodies))
    for k in range(contacts):
        frame = np.linalg.qr(random.normal(size=(3, 3)))[0]
        for body, sign in ((k // 4, 1), (k // 4 + random.integers(1, 4), -1)):
            if body < bodies:
                block = np.hstack([frame, np.cross(random.normal(size=3), frame)])
                jacobian[3 * k : 3 * k + 3, 6 * body : 6 * body + 6] = sign * block
    return jacobian.tocsr()


def friction(random: np.random.Generator, contacts: int) -> ConeProgram:
    """Forces in Coulomb's cones, at contacts that stick, part or slide."""
    jacobian = contact_jacobian(random, contacts)
    p = jacobian @ jacobian.T
    scales = np.ones(3 * contacts)
    scales[::3] = random.uniform(0.2, 1, contacts)
    z, dual = np.hstack([complementary_pair(random, 3) for _ in range(contacts)])
    x = z / scales
    m, cones = sparse.diags(scales).tocsr(), [Cone("Q", 3)] * contacts
    program = ConeProgram(scales * dual - p @ x, m, np.zeros(x.size), cones, p)
    program.optimum = program.objective(x)
    return program


def scaled(random: np.random.Generator, count: int) -> ConeProgram:
    """Three variables for each cone, and four entries in each row, among twenty neighbours."""
    sizes, n = random.integers(3, 13, count), 3 * count
    scales = np.repeat(10 ** random.uniform(-2, 2, count), sizes)
    firsts = np.repeat(np.linspace(0, n - 20, count).astype(int), sizes)
    m = sparse.lil_matrix((scales.size, n))
    for row, first in enumerate(firsts):
        m[row, first + random.choice(20, 4, replace=False)] = scales[row] * random.normal(size=4)
    z, dual = np.hstack([complementary_pair(random, size) for size in sizes])
    x, cones = random.normal(size=n), [Cone("Q", int(size)) for size in sizes]
    program = ConeProgram(m.T @ (dual / scales), m.tocsr(), m @ x - scales * z, cones)
    program.optimum = program.objective(x)
    return program


def write(program: ConeProgram, path: Path) -> None:
    """As CBF, which has no place for a Hessian: that goes beside it."""
    m = program.m.tocoo()
    rows, n = m.shape
    lines = [
        "VER\n2\n\nOBJSENSE\nMIN",
        f"\nVAR\n{n} 1\nF {n}",
        f"\nCON\n{rows} {len(program.cones)}",
    ]
    lines += [f"{cone.kind} {cone.rows}" for cone in program.cones]
    lines += [f"\nOBJACOORD\n{n}", *(f"{j} {value}" for j, value in enumerate(program.c))]
    lines += [f"\nACOORD\n{m.nnz}", *map("{} {} {}".format, m.row, m.col, m.data)]
    lines += [f"\nBCOORD\n{rows}", *(f"{i} {-value}" for i, value in enumerate(program.shift))]
    path.write_text("\n".join([f"# The optimum is {program.optimum}.", *lines, ""]))
    if program.p is not None:
        io.mmwrite(path.with_suffix(".mtx"), program.p, symmetry="general")


def seeded_programs(folder: Path, seed: int) -> Iterator[tuple[Path, ConeProgram]]:
    for make in (friction, scaled):
        for count in (200, 2000):
            path = folder / f"{make.__name__}_{count}.cbf"
            program = make(np.random.default_rng(seed), count)
            write(program, path)
            yield path, program


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where to write the problems, for cone_times")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for written, _ in seeded_programs(arguments.folder, arguments.seed):
        print(written)
