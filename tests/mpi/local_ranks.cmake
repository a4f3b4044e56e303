# The command that starts ranks on this machine, to be followed by their number and a program.
# Open MPI is kept to shared memory and the loopback interface, and may run as root and with more
# ranks than cores; other implementations ignore these variables.
set(local_ranks ${CMAKE_COMMAND} -E env
  OMPI_ALLOW_RUN_AS_ROOT=1
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_pml=ob1
  OMPI_MCA_btl=self,vader
  OMPI_MCA_btl_vader_single_copy_mechanism=none
  OMPI_MCA_oob_tcp_if_include=127.0.0.0/8
  OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_hwloc_base_binding_policy=none
  OMPI_MCA_odls_base_sigkill_timeout=0
  # MPI libraries keep memory to the end, which LeakSanitizer would report.
  ASAN_OPTIONS=detect_leaks=0
  ${MPIEXEC_EXECUTABLE})

execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE launcher ERROR_QUIET)
if(launcher MATCHES "Open MPI|OpenRTE")
  list(APPEND local_ranks --oversubscribe)
endif()
list(APPEND local_ranks ${MPIEXEC_NUMPROC_FLAG})
