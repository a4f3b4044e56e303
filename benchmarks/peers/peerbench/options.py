"""The command line."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path

from .build import BUILD_DIR
from .datasets import GROUP_NAMES, LOSS_NAMES, PROBLEM_NAMES, REAL_NAMES, SEEDED_NAMES, data_file
from .problem import Family
from .solvers import GROUP_SOLVERS, PEER_NAMES, SOLVER_NAMES, solvers_of


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/peers/run",
        description="Time defbal's LASSO beside its peers. Tables go to standard output, "
        "progress to standard error.",
    )
    add = parser.add_argument
    add("data_dir", type=Path, metavar="DATA_DIR", help="the folder that holds lasso/")
    add("--family", type=Family, choices=list(Family), default=Family.GAUSSIAN)
    add(
        "--problems",
        type=_names_among(PROBLEM_NAMES),
        help=f"comma-separated, from {', '.join(PROBLEM_NAMES)}",
    )
    add(
        "--solvers",
        type=_names_among(SOLVER_NAMES, peers=PEER_NAMES),
        default=list(SOLVER_NAMES),
        help=f"comma-separated, from {', '.join(SOLVER_NAMES)}; 'peers' is all but defbal",
    )
    add("--groups", action="store_true", help="fit the group LASSO, for least squares")
    add("--only", choices=("fits", "paths"))
    add("--json", type=Path, metavar="PATH", help="write every variant's result to this file")
    add(
        "--cap",
        type=float,
        default=40.0,
        metavar="SECONDS",
        help="the most CPU time for one call (default: %(default)s)",
    )
    add(
        "--cache",
        type=Path,
        default=BUILD_DIR / "peer-tolerances.json",
        metavar="PATH",
        help="where tolerances and give-ups are kept (default: %(default)s)",
    )
    add("--search-again", action="store_true", help="ignore cached tolerances and give-ups")
    options = parser.parse_args()

    is_gaussian = options.family == Family.GAUSSIAN
    if options.groups and not is_gaussian:
        parser.error("--groups is for --family gaussian")
    if options.problems is None:
        plain = REAL_NAMES + SEEDED_NAMES if is_gaussian else LOSS_NAMES
        options.problems = GROUP_NAMES if options.groups else plain
    able = GROUP_SOLVERS if options.groups else solvers_of(options.family)
    options.solvers = [name for name in options.solvers if name in able]
    if not 0 < options.cap < 1e6:
        parser.error("--cap must be above 0 and below 1e6")
    needed = [data_file(name, options.data_dir) for name in options.problems if name in REAL_NAMES]
    for path in needed:
        if not path.is_file():
            parser.error(f"no such file: {path}")
    if options.json and not options.json.parent.is_dir():
        parser.error(f"no such folder: {options.json.parent}")
    return options


def _names_among(known: Sequence[str], **groups: Sequence[str]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        names = {name for word in text.split(",") for name in groups.get(word, [word])}
        if unknown := names.difference(known):
            raise argparse.ArgumentTypeError(
                f"unknown: {', '.join(sorted(unknown))} (choose from {', '.join(known)})"
            )
        return [name for name in known if name in names]

    return parse
