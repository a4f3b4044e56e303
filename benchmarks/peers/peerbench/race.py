"""Time every method on one problem, spending little on those that cannot be the fastest."""

import math
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial

from .method import Method
from .outcome import Outcome, Record, Status
from .problem import Family, Problem
from .search_cache import SearchCache
from .solvers import DEFBAL
from .task import Task
from .tolerance_search import loosest_passing
from .trial import Trial

# Below this, a call is too cheap to be worth stopping.
SHORTEST_CAP_SECONDS = 0.2


@dataclass
class Race:
    problem_name: str
    problem: Problem
    methods: list[Method]
    versions: dict[str, str]
    cache: SearchCache
    longest_cap_seconds: float
    _latest: dict[Method, Outcome] = field(default_factory=dict)

    def run(self, task: Task) -> Iterator[Record]:
        """Caps follow the fastest verified peer. defbal's time never shortens them."""
        entrants = [method for method in self.methods if method.applies(self.problem, task)]
        entrants.sort(key=partial(self._expected_seconds, task))
        fastest = math.inf
        for method in entrants:
            with closing(Trial(method, self.problem, task)) as trial:
                if method.solver == DEFBAL:
                    outcome = self._time_defbal(trial)
                else:
                    outcome = self._time_peer(trial, task, fastest)
                    fastest = min(fastest, outcome.seconds if outcome.passed else math.inf)
            self._latest[method] = outcome
            yield self._record(method, task, outcome, at_default=False)
        if task.is_path and self.problem.family == Family.GAUSSIAN and not self.problem.group_sizes:
            for method in entrants:
                outcome = self._time_at_default(method, task, fastest)
                yield self._record(method, task, outcome, at_default=True)

    def _expected_seconds(self, task: Task, method: Method) -> tuple[bool, float]:
        """A sort key that puts the likely winner first, whose time then caps the rest."""
        known = self.cache.get(self._key(method, task)) or self._latest.get(method)
        return (not known.passed, known.seconds) if known else (False, math.inf)

    def _cap(self, fastest: float) -> float:
        """Five times the fastest peer, narrowing to 1.25 times where calls take seconds."""
        relative = min(5 * fastest, 1.25 * fastest + 0.5)
        return min(max(relative, SHORTEST_CAP_SECONDS), self.longest_cap_seconds)

    def _time_defbal(self, trial: Trial) -> Outcome:
        first = trial.attempt(trial.method.default_tolerance, self.longest_cap_seconds)
        return self._repeat(trial, first, math.inf) if first.passed else first

    def _time_peer(self, trial: Trial, task: Task, fastest: float) -> Outcome:
        key = self._key(trial.method, task)
        outcome = self._recall(trial, key, fastest) or self._search(trial, fastest)
        if outcome.passed:
            outcome = self._repeat(trial, outcome, fastest)
        self.cache.put(key, outcome)
        return outcome

    def _recall(self, trial: Trial, key: str, fastest: float) -> Outcome | None:
        """The cached search result if it still holds, with a tolerance timed and verified anew."""
        stored = self.cache.get(key)
        if stored is None or stored.status in (Status.CRASHED, Status.INACCURATE):
            return None
        if stored.status == Status.CAPPED:
            return stored if stored.seconds >= min(fastest, self.longest_cap_seconds) else None
        outcome = trial.attempt(stored.tolerance, self.longest_cap_seconds)
        return outcome if outcome.passed else None

    def _search(self, trial: Trial, fastest: float) -> Outcome:
        cap = self._cap(fastest)
        if trial.method.ladder is None:
            return trial.attempt(trial.method.default_tolerance, cap)
        attempt = partial(trial.attempt, cap_seconds=cap)
        return loosest_passing(trial.method.ladder, attempt, max(fastest, cap / 2))

    def _time_at_default(self, method: Method, task: Task, fastest: float) -> Outcome:
        if method.ladder is None:
            return self._latest[method]
        key = f"{self._key(method, task)} at default"
        stored = self.cache.get(key)
        cap = self._cap(fastest)
        if stored and stored.status == Status.CAPPED and stored.seconds >= min(fastest, cap):
            return stored
        with closing(Trial(method, self.problem, task)) as trial:
            outcome = trial.attempt(method.default_tolerance, cap)
            if outcome.finished:
                outcome = self._repeat(trial, outcome, fastest=0.0)
        self.cache.put(key, outcome)
        return outcome

    def _repeat(self, trial: Trial, first: Outcome, fastest: float) -> Outcome:
        """Repeats go where they can change the ratio: to whatever is near the lead."""
        if first.seconds < 1.5 * fastest:
            least_calls = 4 if first.seconds < 0.3 else 2 if first.seconds < 1 else 1
        else:
            least_calls = 1 if first.seconds < 0.3 else 0
        return trial.repeat(first, self.longest_cap_seconds, least_calls)

    def _key(self, method: Method, task: Task) -> str:
        solver = f"{method.name} {self.versions.get(method.solver)}"
        model = "groups" if self.problem.group_sizes else self.problem.family
        return f"{model} {self.problem_name} {task.name} {solver}"

    def _record(self, method: Method, task: Task, outcome: Outcome, *, at_default: bool) -> Record:
        print(
            f"{self.problem_name} {task.name}{' at default' * at_default}: {method.name}",
            f"{outcome.status}, {1e3 * outcome.seconds:.3f} ms, tolerance {outcome.tolerance:.0e}",
            file=sys.stderr,
        )
        return Record(
            self.problem_name, task.name, method.solver, method.variant, at_default, outcome
        )
