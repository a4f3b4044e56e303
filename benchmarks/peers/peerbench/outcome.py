"""What came of timing one method on one task."""

from dataclasses import dataclass
from enum import StrEnum


class Status(StrEnum):
    PASSED = "passed"
    INACCURATE = "inaccurate"
    CAPPED = "capped"
    CRASHED = "crashed"


@dataclass(frozen=True)
class Outcome:
    status: Status
    seconds: float = 0.0  # when capped, a lower bound on the time to an answer that passes
    tolerance: float = 0.0
    distance: float | None = None

    @property
    def passed(self) -> bool:
        return self.status == Status.PASSED

    @property
    def finished(self) -> bool:
        return self.status in (Status.PASSED, Status.INACCURATE)


@dataclass(frozen=True)
class Record:
    problem: str
    task: str
    solver: str
    variant: str
    at_default_tolerance: bool
    outcome: Outcome
