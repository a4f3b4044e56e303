"""One module for each solver, imported only on demand because some take seconds to load."""

from importlib import import_module

from ..method import Method
from ..problem import Family

DEFBAL = "defbal"
# defbal's variants: built with -march=native, and with -O3 alone.
NATIVE_BUILD = "native"
BUILDS = (NATIVE_BUILD, "plain")
_PEER_MODULES = {
    "glmnet": "glmnet",
    "adelie": "adelie",
    "sklearn-cd": "sklearn_cd",
    "sklearn-lars": "sklearn_lars",
    "liblinear": "liblinear",
    "celer": "celer",
    "skglm": "skglm",
}
PEER_NAMES = tuple(_PEER_MODULES)
SOLVER_NAMES = (*PEER_NAMES, DEFBAL)
GROUP_SOLVERS = ("adelie", "celer", "skglm", DEFBAL)


def solvers_of(family: Family) -> tuple[str, ...]:
    peers = {
        Family.GAUSSIAN: ("sklearn-cd", "sklearn-lars", "celer"),
        Family.LOGISTIC: ("liblinear", "celer"),
        Family.POISSON: (),
    }
    return ("glmnet", "adelie", "skglm", DEFBAL, *peers[family])


def load_peer(name: str, family: Family, *, grouped: bool) -> tuple[str, list[Method]]:
    """A peer's version and the ways of calling it."""
    module = import_module(f".{_PEER_MODULES[name]}", __name__)
    return module.version(), module.group_methods() if grouped else module.methods(family)
