if riscv_gcc.found()
  test_needs += custom_target('exercise.elf',
    input: mpsoc_support + files('exercise.S'),
    output: 'exercise.elf',
    command: [riscv_gcc, mpsoc_flags, '-o', '@OUTPUT@', '-T', '@INPUT@', '-lgcc'],
    build_by_default: false,
  )
  suites += {'cycle': files('accuracy.c')}
endif
