#!/usr/bin/env bash
# From a fresh Debian machine to a result, as root or with sudo:
#
#   cmake/setup.sh example [CMAKE_OPTION...]   builds and runs the lasso example
#   cmake/setup.sh test [CMAKE_OPTION...]      builds everything and runs the tests
#
# Both first install what is missing. They build in build/, or in $DEFBAL_BUILD_DIR.
set -euo pipefail

project=$(dirname "$(dirname "$(readlink -f "$0")")")
build=${DEFBAL_BUILD_DIR:-$project/build}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
packages=(g++ make cmake libeigen3-dev libcli11-dev nlohmann-json3-dev)

case ${1:-} in
  example)
    "$project/cmake/install_packages.sh" "${packages[@]}"
    cmake -S "$project" -B "$build" "${@:2}"
    cmake --build "$build" --parallel "$jobs" --target lasso
    "$build/lasso"
    ;;
  test)
    "$project/cmake/install_packages.sh" "${packages[@]}" catch2 git
    cmake -S "$project" -B "$build" "${@:2}"
    cmake --build "$build" --parallel "$jobs"
    ctest --test-dir "$build" --parallel "$jobs" --output-on-failure --no-tests=error
    ;;
  *)
    echo "usage: $0 example|test [CMAKE_OPTION...]" >&2
    exit 2
    ;;
esac
