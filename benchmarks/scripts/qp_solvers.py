"""PIQP and OSQP on a QuadraticProgram whose last n rows are the identity."""

import osqp
import piqp
from quadratic_program import QuadraticProgram

TIME_LIMIT = 5.0


def piqp_solver(program: QuadraticProgram, tolerance: float | None) -> piqp.SparseSolver:
    """With the equations, the inequalities and the bounds apart, as PIQP prefers."""
    size = len(program.linear_term)
    rows = program.constraints.tocsr()[:-size]
    lower, upper = program.lower[:-size], program.upper[:-size]
    equal = lower == upper
    solver = piqp.SparseSolver()
    solver.settings.compute_timings = True
    if tolerance is not None:
        for name in ("eps_abs", "eps_rel", "eps_duality_gap_abs", "eps_duality_gap_rel"):
            setattr(solver.settings, name, tolerance)
    solver.setup(
        *(program.hessian, program.linear_term, rows[equal].tocsc(), lower[equal]),
        *(rows[~equal].tocsc(), lower[~equal], upper[~equal]),
        *(program.lower[-size:], program.upper[-size:]),
    )
    return solver


def osqp_solver(program: QuadraticProgram, tolerance: float) -> osqp.OSQP:
    solver = osqp.OSQP()
    solver.setup(
        *(program.hessian, program.linear_term, program.constraints, program.lower, program.upper),
        eps_abs=tolerance,
        eps_rel=tolerance,
        polishing=True,
        max_iter=10**9,
        time_limit=TIME_LIMIT,
        verbose=False,
    )
    return solver
