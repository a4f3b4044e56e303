# find_package works on an installed tree that has been moved.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

install_and_move()
require_self_contained(${WORK}/moved)
configure_consumer(-DCMAKE_PREFIX_PATH=${WORK}/moved -DWANTED_VERSION=${VERSION})
require_nothing_imposed()
build_and_run_consumer()
file(REMOVE_RECURSE ${WORK})
