coherence_tests = files('atomicity.c', 'directory.c', 'interface.c')
if riscv_gcc.found()
  guest_warnings = ['-O2', '-Wall', '-Wextra', '-Wconversion']
  test_needs += custom_target(
    input: 'guests/litmus.c',
    output: 'litmus.elf',
    command: [riscv_gcc, guest_warnings, '-march=rv32imac', '-misa-spec=2.2', '-mabi=ilp32', '-ffreestanding',
              '-nostdlib', '-Wl,-Ttext-segment=0x80000000,--no-relax', '@INPUT@', '-o', '@OUTPUT@'],
  )
  test_needs += custom_target(
    input: 'guests/system.c',
    output: 'system.elf',
    command: [weft_cc, '--freestanding', guest_warnings, '@INPUT@', '-o', '@OUTPUT@'],
    depend_files: runtime_files,
    env: {'WEFT_RISCV_GCC': riscv_gcc.full_path()},
  )
  coherence_tests += files('litmus.c', 'manycore.c')
endif
suites += {'coherence': coherence_tests}
