# add_subdirectory gives the target and nothing else.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

configure_consumer(-DSUBDIRECTORY=${SOURCE})
require_nothing_imposed()
build_and_run_consumer()
file(REMOVE_RECURSE ${WORK})
