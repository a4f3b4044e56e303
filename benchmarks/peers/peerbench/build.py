"""Build the shared libraries through which defbal is called."""

import subprocess
import sys
from pathlib import Path

PROJECT_DIR = Path(__file__).resolve().parents[3]
BUILD_DIR = PROJECT_DIR / "build-peers"


def build_bridges() -> tuple[Path, Path]:
    """The library with -march=native, and the one without."""
    options = ["-DCMAKE_BUILD_TYPE=Release", "-DDEFBAL_BUILD_BENCHMARKS=ON"]
    for arguments in (
        ["-S", str(PROJECT_DIR), "-B", str(BUILD_DIR), *options],
        ["--build", str(BUILD_DIR), "--target", "peers_bridge", "peers_bridge_plain"],
    ):
        # Standard output is kept for the tables.
        if subprocess.run(["cmake", *arguments], stdout=sys.stderr, check=False).returncode:
            raise SystemExit("could not build the bridges to defbal")
    return BUILD_DIR / "libpeers_bridge.so", BUILD_DIR / "libpeers_bridge_plain.so"
