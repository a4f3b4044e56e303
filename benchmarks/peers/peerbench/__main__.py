"""Run the benchmark. Start it with benchmarks/peers/run, which prepares the environment."""

import json
import warnings
from dataclasses import asdict

from .build import build_bridges
from .datasets import load_problem
from .machine import describe_machine
from .options import parse_options
from .race import Race
from .report import Results, markdown
from .search_cache import SearchCache
from .solvers import BUILDS, DEFBAL, NATIVE_BUILD, load_peer
from .solvers.defbal import Bridge
from .task import FITS, PATH


def main() -> int:
    """Returns 1 if one of defbal's answers was not verified."""
    options = parse_options()
    bridges: dict[str, Bridge] = {}
    if DEFBAL in options.solvers:
        bridges = dict(zip(BUILDS, map(Bridge, build_bridges()), strict=True))
    # The independent check judges convergence, and printing warnings would cost the peers time.
    warnings.simplefilter("ignore")
    methods = [bridge.method(build) for build, bridge in bridges.items()]
    versions = {}
    for name in options.solvers:
        if name != DEFBAL:
            versions[name], variants = load_peer(name, options.family, grouped=options.groups)
            methods += variants

    results = Results(describe_machine(), options.solvers, versions)
    cache = SearchCache(options.cache, ignore_stored=options.search_again)
    tasks = {"fits": FITS, "paths": (PATH,), None: (*FITS, PATH)}[options.only]
    for name in options.problems:
        problem = load_problem(name, options.data_dir, options.family, grouped=options.groups)
        if bridges:
            results.pass_seconds[name] = bridges[NATIVE_BUILD].pass_seconds(problem)
        race = Race(name, problem, methods, versions, cache, options.cap)
        for task in tasks:
            results.records += race.run(task)

    print(markdown(results))
    if options.json:
        options.json.write_text(json.dumps(asdict(results), indent=1) + "\n")
    return int(any(r.solver == DEFBAL and not r.outcome.passed for r in results.records))


if __name__ == "__main__":
    raise SystemExit(main())
