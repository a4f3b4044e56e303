"""The results, and their Markdown tables."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean

from .datasets import STRUCTURED_NAMES
from .outcome import Record, Status
from .problem import REQUIRED_DISTANCE
from .solvers import BUILDS, DEFBAL, NATIVE_BUILD
from .task import PATH

LEGEND = f"""\
Milliseconds of CPU time on one thread, each peer in the fastest of its variants.
`> t`: given up, needs more than t. `inaccurate`: no tolerance reached optimality distance \
{REQUIRED_DISTANCE:g}.
`n/a`: does not take this problem. Ratio: fastest peer / defbal. Passes: defbal / one product A'r.
defbal is built with -O3 -march=native, except in the lines on the plain -O3 build.\
"""


@dataclass
class Results:
    machine: str
    solvers: list[str]
    versions: dict[str, str]
    records: list[Record] = field(default_factory=list)
    pass_seconds: dict[str, float] = field(default_factory=dict)


def markdown(results: Results) -> str:
    verified = [record for record in results.records if not record.at_default_tolerance]
    defaults = [record for record in results.records if record.at_default_tolerance]
    structured = [record for record in verified if record.problem in STRUCTURED_NAMES]
    general = [record for record in verified if record.problem not in STRUCTURED_NAMES]
    fits = [record for record in general if record.task != PATH.name]
    paths = [record for record in general if record.task == PATH.name]
    versions = ", ".join(f"{name} {version}" for name, version in results.versions.items())
    blocks = [f"{results.machine}.\n{versions}".strip(), LEGEND]
    if fits:
        blocks += ["## Single fits", *_comparison(results, fits)]
    if paths:
        blocks += [f"## Paths of {PATH.count} values", *_comparison(results, paths)]
    if structured:
        blocks += ["## Structured columns", *_comparison(results, structured)]
    if defaults:
        blocks += [
            "## Paths at default tolerances",
            "In brackets, the largest optimality distance along the path.",
            _default_table(results, defaults),
        ]
    return "\n\n".join(blocks)


def _comparison(results: Results, records: list[Record]) -> list[str]:
    with_defbal = DEFBAL in results.solvers
    ratios = _ratios(records, NATIVE_BUILD)
    rows = []
    for label, entries in _by_row(records).items():
        row = [label, *(_verified_cell(_of(solver, entries)) for solver in results.solvers)]
        if with_defbal:
            row.append(f"{ratios[label]:.2f}" if label in ratios else "")
            ours = _fastest(r for r in _of(DEFBAL, entries) if r.outcome.passed)
            passes = ours.outcome.seconds / results.pass_seconds[ours.problem] if ours else None
            row.append(_three_digits(passes) if passes else "")
        rows.append(row)
    header = ["problem", *results.solvers]
    if not with_defbal:
        return [_table(header, rows)]
    return [_table([*header, "ratio", "passes"], rows), *(_summary(records, b) for b in BUILDS)]


def _ratios(records: list[Record], build: str) -> dict[str, float]:
    """The fastest peer's time over defbal's, for the rows where both have a verified answer."""
    ratios = {}
    for label, entries in _by_row(r for r in records if r.outcome.passed).items():
        peer = _fastest(r for r in entries if r.solver != DEFBAL)
        ours = _fastest(_of(DEFBAL, entries, build))
        if peer and ours:
            ratios[label] = peer.outcome.seconds / ours.outcome.seconds
    return ratios


def _summary(records: list[Record], build: str) -> str:
    ratios = _ratios(records, build)
    lines = []
    if ratios:
        losses = [f"{label} ({ratio:.2f})" for label, ratio in ratios.items() if ratio < 1]
        mean = geometric_mean(ratios.values())
        lines.append(f"Geometric mean of {len(ratios)} ratios, {build} build: {mean:.2f}.")
        lines.append(f"Least ratio: {min(ratios.values()):.2f}.")
        lines.append(f"Losses: {'; '.join(losses) or 'none'}.")
    if uncompared := [label for label in _by_row(records) if label not in ratios]:
        lines.append(f"No verified answer from defbal or from any peer: {'; '.join(uncompared)}.")
    return "\n".join(lines)


def _default_table(results: Results, records: list[Record]) -> str:
    rows = [
        [label, *(_default_cell(_of(solver, entries)) for solver in results.solvers)]
        for label, entries in _by_row(records).items()
    ]
    return _table(["problem", *results.solvers], rows)


def _verified_cell(variants: list[Record]) -> str:
    best = _fastest(record for record in variants if record.outcome.passed)
    return _three_digits(1e3 * best.outcome.seconds) if best else _failure_cell(variants)


def _default_cell(variants: list[Record]) -> str:
    best = _fastest(record for record in variants if record.outcome.distance is not None)
    if best is None:
        return _failure_cell(variants)
    return f"{_three_digits(1e3 * best.outcome.seconds)} ({best.outcome.distance:.0e})"


def _failure_cell(variants: list[Record]) -> str:
    if capped := _fastest(record for record in variants if record.outcome.status == Status.CAPPED):
        return f"> {_three_digits(1e3 * capped.outcome.seconds)}"
    return ", ".join(sorted({record.outcome.status for record in variants})) or "n/a"


def _by_row(records: Iterable[Record]) -> dict[str, list[Record]]:
    rows: dict[str, list[Record]] = {}
    for record in records:
        rows.setdefault(f"{record.problem} {record.task}", []).append(record)
    return rows


def _of(solver: str, records: list[Record], build: str = NATIVE_BUILD) -> list[Record]:
    """All variants of a peer, but only one build of defbal."""
    return [r for r in records if r.solver == solver and (solver != DEFBAL or r.variant == build)]


def _fastest(records: Iterable[Record]) -> Record | None:
    return min(records, key=lambda record: record.outcome.seconds, default=None)


def _three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
