"""tidy_units.py BUILD_DIR: merges all C++ files into a few units, and prints their paths.

clang-tidy spends its time on the instantiations of a unit, so files that share them go together.
"""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

PROJECT_DIR = Path(__file__).resolve().parents[1]
# Meant not to compile, and never to be edited.
LEFT_OUT = ("tests/compile_errors/", "tests/compatibility/")
# A file joins the first unit whose pattern it matches.
UNITS = {
    "function_tests": r"tests/(functions|maps|diagnostics)/",
    "programs": r"examples/|benchmarks/|tests/(data|io|fuzz|mpi|packaging)/",
    "library_and_its_tests": r"",
}
FLAGS = ["-std=c++20", "-Wall", "-Wextra", "-Wpedantic", "-Wshadow"]


def project_files() -> list[str]:
    command = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.[ch]pp"]
    listing = subprocess.check_output(command, cwd=PROJECT_DIR, text=True)
    files = [file for file in listing.splitlines() if not file.startswith(LEFT_OUT)]
    # Catch2's main must be asked for before its header is first read.
    return sorted(files, key=lambda file: (file != "tests/support/main.cpp", file))


def preprocessor_flags(build_dir: Path) -> list[str]:
    """The folders and definitions of all targets together."""
    flags: dict[str, None] = {}
    for entry in json.loads((build_dir / "compile_commands.json").read_text()):
        for word in shlex.split(entry["command"].replace("-isystem ", "-isystem")):
            if word.startswith(("-I", "-isystem", "-D")):
                flags[word] = None
    return list(flags)


def inclusion(file: str) -> str:
    """A program gets a namespace for its main and its other names, and its headers stay outside."""
    path = PROJECT_DIR / file
    text = path.read_text()
    whole = f'#include "{path}"\n'
    if not re.search(r"^int main\(", text, re.MULTILINE):
        return whole
    # Only the real main may end without a return statement.
    whole = (
        '#pragma clang diagnostic push\n#pragma clang diagnostic ignored "-Wreturn-type"\n'
        f"{whole}#pragma clang diagnostic pop\n"
    )
    name = re.sub(r"\W", "_", file)
    if re.search(r"^namespace \w", text, re.MULTILINE):
        # It adds to a named namespace, which another around it would cut in two.
        return f"#define main {name}\n{whole}#undef main\n"
    headers = ""
    for header in re.findall(r'^#include ([<"].+[>"])', text, re.MULTILINE):
        beside = path.parent / header[1:-1]
        headers += f'#include "{beside}"\n' if beside.is_file() else f"#include {header}\n"
    return f"{headers}namespace {name} {{\n{whole}}}\n"


def main() -> None:
    build_dir = Path(sys.argv[1]).resolve()
    units_dir = build_dir / "units"
    units_dir.mkdir(exist_ok=True)
    flags = FLAGS + preprocessor_flags(build_dir)
    (units_dir / "compile_flags.txt").write_text("\n".join(flags) + "\n")

    remaining = project_files()
    for name, pattern in UNITS.items():
        files = [file for file in remaining if re.match(pattern, file)]
        remaining = [file for file in remaining if file not in files]
        unit = units_dir / f"{name}.cpp"
        unit.write_text("".join(map(inclusion, files)))
        print(unit)


if __name__ == "__main__":
    main()
