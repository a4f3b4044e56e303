add_subdirectory(lasso)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/short/CMakeLists.txt)
  add_subdirectory(short)
endif()
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/mpi/CMakeLists.txt)
  add_subdirectory(mpi)
endif()
