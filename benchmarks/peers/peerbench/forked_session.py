"""Run a solver in a forked child, so that it can be stopped inside compiled code."""

import multiprocessing
import signal
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TypeAlias

from scipy import sparse

from .method import Answer, Request, Session
from .problem import Array, Matrix, Problem

# (problem, nus, tolerance) -> coefficients, one column for each nu.
Fit: TypeAlias = Callable[[Problem, Array, float], Matrix]
# (nus, tolerance) -> seconds and coefficients, for solvers with steps to leave out of the time.
TimedFit: TypeAlias = Callable[[Array, float], tuple[float, Matrix]]


class ForkedSession:
    """The child inherits the data and any compiled code, so replacing a stopped one is cheap."""

    def __init__(self, fit: TimedFit) -> None:
        self._fit = fit
        self._child: tuple[BaseProcess, Connection] | None = None

    def solve(self, request: Request) -> Answer | None:
        process, connection = self._child = self._child or self._start()
        connection.send(request)
        try:
            answer: Answer = connection.recv()
        except EOFError:
            process.join()
            self.close()
            if process.exitcode == -signal.SIGPROF:
                return None
            raise RuntimeError(f"the solver's process ended with code {process.exitcode}") from None
        return answer

    def close(self) -> None:
        if self._child:
            process, connection = self._child
            process.kill()
            process.join()
            connection.close()
            self._child = None

    def _start(self) -> tuple[BaseProcess, Connection]:
        context = multiprocessing.get_context("fork")
        ours, theirs = context.Pipe()
        process = context.Process(target=self._serve, args=(theirs, ours), daemon=True)
        process.start()
        theirs.close()
        return process, ours

    def _serve(self, connection: Connection, parents_end: Connection) -> None:
        # While this copy is open, the child would not notice the parent's death.
        parents_end.close()
        while True:
            request: Request = connection.recv()
            times = []
            for _ in range(request.calls):
                # SIGPROF counts CPU time, and its default action ends the process.
                signal.setitimer(signal.ITIMER_PROF, request.cap_seconds)
                seconds, coefficients = self._fit(request.nus, request.tolerance)
                signal.setitimer(signal.ITIMER_PROF, 0)
                times.append(seconds)
            connection.send(Answer(min(times), sparse.csc_matrix(coefficients)))


def forked(fit: Fit) -> Callable[[Problem], Session]:
    """Sessions that time the whole of `fit` on the problem's unit mean square form."""

    def open_session(problem: Problem) -> Session:
        scaled = problem.unit_mean_square_form

        def timed_fit(nus: Array, tolerance: float) -> tuple[float, Matrix]:
            # Not process_time, which advances only in ticks while the cap's timer is armed.
            start = time.thread_time()
            coefficients = fit(scaled, nus, tolerance)
            return time.thread_time() - start, coefficients

        return ForkedSession(timed_fit)

    return open_session
