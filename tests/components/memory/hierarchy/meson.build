hierarchy_tests = files('refusals.c', 'tester.c')
if riscv_gcc.found()
  test_needs += custom_target(
    input: 'guests/racer.c',
    output: 'racer.elf',
    command: [weft_cc, '--freestanding', guest_warnings, '@INPUT@', '-o', '@OUTPUT@'],
    depend_files: runtime_files,
    env: {'WEFT_RISCV_GCC': riscv_gcc.full_path()},
  )
  hierarchy_tests += files('../../riscv/guests.c', 'by_hand.c', 'cmp.c')
endif
suites += {'hierarchy': hierarchy_tests}
