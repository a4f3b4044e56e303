"""Find the loosest tolerance on a method's ladder at which its answer passes the check."""

import math
from collections.abc import Callable

from .method import Ladder
from .outcome import Outcome, Status
from .problem import REQUIRED_DISTANCE


def loosest_passing(
    ladder: Ladder, attempt: Callable[[float], Outcome], give_up_seconds: float
) -> Outcome:
    """Search from the loose side, so that a method is not capped for needless accuracy.

    An attempt that takes over `give_up_seconds` and still fails ends the search, because a
    tighter tolerance can only take longer.
    """
    passing: Outcome | None = None
    loosest, tightest, rung = 1, ladder.last_rung, ladder.first_rung
    while True:
        outcome = attempt(ladder.tolerance(rung))
        if not outcome.finished:
            return passing or outcome
        if outcome.passed:
            passing, tightest = outcome, rung - 1
            rung -= _rungs_from_required(outcome.distance)
        elif passing is None and outcome.seconds > give_up_seconds:
            return Outcome(Status.CAPPED, outcome.seconds, outcome.tolerance)
        else:
            loosest = rung + 1
            rung += _rungs_from_required(outcome.distance)
        if loosest > tightest:
            return passing or outcome
        rung = min(max(rung, loosest), tightest)


def _rungs_from_required(distance: float | None) -> int:
    if not distance or not math.isfinite(distance):
        return 1
    return max(1, int(2 * abs(math.log10(distance / REQUIRED_DISTANCE))))
