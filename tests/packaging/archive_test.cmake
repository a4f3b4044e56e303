# find_package works on the unpacked CPack archive.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

configure_library()
run(${CMAKE_CPACK_COMMAND} --config library/CPackConfig.cmake -B archives)
file(ARCHIVE_EXTRACT INPUT ${WORK}/archives/defbal-${VERSION}.tar.gz DESTINATION ${WORK})
file(REMOVE_RECURSE ${WORK}/library ${WORK}/archives)
require_self_contained(${WORK}/defbal-${VERSION})
configure_consumer(-DCMAKE_PREFIX_PATH=${WORK}/defbal-${VERSION})
require_nothing_imposed()
build_and_run_consumer()
file(REMOVE_RECURSE ${WORK})
