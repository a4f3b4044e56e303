"""Run one method on one task and verify each answer."""

import sys
from dataclasses import replace

from .method import Method, Request
from .outcome import Outcome, Status
from .problem import REQUIRED_DISTANCE, Problem
from .task import Task

WARM_START_COUNT = 10
REPEAT_BUDGET_SECONDS = 0.1
MOST_REPEATS = 50


class Trial:
    def __init__(self, method: Method, problem: Problem, task: Task) -> None:
        self.method = method
        self._problem = problem
        self._nus = task.nus(problem)
        route = Task(task.ratio, WARM_START_COUNT) if method.warm_started else task
        self._route_nus = route.nus(problem)
        self._session = method.open_session(problem)

    def attempt(self, tolerance: float, cap_seconds: float, calls: int = 1) -> Outcome:
        try:
            answer = self._session.solve(Request(self._route_nus, tolerance, cap_seconds, calls))
        except RuntimeError as error:
            print(f"{self.method.name}: {error}", file=sys.stderr)
            return Outcome(Status.CRASHED, tolerance=tolerance)
        if answer is None:
            return Outcome(Status.CAPPED, cap_seconds, tolerance)
        if answer.coefficients.shape[1] != len(self._route_nus):
            return Outcome(Status.INACCURATE, answer.seconds, tolerance)
        wanted = answer.coefficients[:, -len(self._nus) :]
        distance = self._problem.optimality_distance(self._nus, wanted)
        status = Status.PASSED if distance <= REQUIRED_DISTANCE else Status.INACCURATE
        return Outcome(status, answer.seconds, tolerance, distance)

    def repeat(self, first: Outcome, cap_seconds: float, least_calls: int) -> Outcome:
        """Time again what `first` warmed up, as often as the budget allows, keeping the minimum."""
        affordable = int(REPEAT_BUDGET_SECONDS / max(first.seconds, 1e-6))
        calls = max(least_calls, min(affordable, MOST_REPEATS))
        if calls == 0:
            return first
        again = self.attempt(first.tolerance, cap_seconds, calls)
        if not again.finished:
            return first
        return replace(again, seconds=min(first.seconds, again.seconds))

    def close(self) -> None:
        self._session.close()
