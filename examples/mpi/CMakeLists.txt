if(NOT TARGET defbal::mpi)
  return()
endif()

defbal_add_program(lasso_mpi main.cpp shard.cpp)
target_link_libraries(lasso_mpi PRIVATE defbal::mpi lasso_io)
set_target_properties(lasso_mpi PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
