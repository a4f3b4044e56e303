# FetchContent works on a git URL. The repository is made here, as the sources may not be one.
cmake_minimum_required(VERSION 3.21)
include(${CMAKE_CURRENT_LIST_DIR}/consuming.cmake)

foreach(entry CMakeLists.txt LICENSE benchmarks cmake examples include tests)
  file(COPY ${SOURCE}/${entry} DESTINATION ${WORK}/repository)
endforeach()
set(git ${GIT} -C repository -c user.name=test -c user.email=test@example.org
  -c commit.gpgsign=false -c init.defaultBranch=main)
run(${git} init --quiet)
run(${git} add .)
run(${git} commit --quiet --message=Sources)
run(${git} branch release)

configure_consumer(-DGIT_URL=file://${WORK}/repository)
require_nothing_imposed()
build_and_run_consumer()
file(REMOVE_RECURSE ${WORK})
