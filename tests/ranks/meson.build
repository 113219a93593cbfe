if mpi.found() and find_program('mpirun', required: get_option('mpi')).found()
  suites += {'ranks': files('ranks_test.c')}
endif
