add_subdirectory(lasso)
add_subdirectory(short)
add_subdirectory(mpi)
