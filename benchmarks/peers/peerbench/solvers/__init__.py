"""One module for each solver, imported only on demand because some take seconds to load."""

from importlib import import_module

from ..method import Method

DEFBAL = "defbal"
# defbal's variants: built with -march=native, and with -O3 alone.
NATIVE_BUILD = "native"
BUILDS = (NATIVE_BUILD, "plain")
_PEER_MODULES = {
    "glmnet": "glmnet",
    "adelie": "adelie",
    "sklearn-cd": "sklearn_cd",
    "sklearn-lars": "sklearn_lars",
    "celer": "celer",
    "skglm": "skglm",
}
PEER_NAMES = tuple(_PEER_MODULES)
SOLVER_NAMES = (*PEER_NAMES, DEFBAL)


def load_peer(name: str) -> tuple[str, list[Method]]:
    """A peer's version and the ways of calling it."""
    module = import_module(f".{_PEER_MODULES[name]}", __name__)
    return module.version(), module.methods()
