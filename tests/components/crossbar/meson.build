suites += {'crossbar': fabric_actors + files('contention.c', 'models.c')}
if riscv_gcc.found()
  suites += {'mpsoc': files('mpsoc.c')}
  test_env += {'WEFT_SANITIZERS': get_option('b_sanitize')}
endif
