suites += {'host': files('callers.c', 'firmware.c', 'folder.c', 'guest.c', 'loader.c', 'runtime.c', 'semihost.c', 'stream.c', 'streams.c', 'wiring.c')}

# Without the cross-compiler or picolibc, the tests that need these programs skip.
if riscv_gcc.found() and run_command(riscv_gcc, '-print-file-name=picolibc.specs', check: true).stdout().startswith('/')
  picolibc = ['-O2', '-mcmodel=medany', '--specs=picolibc.specs', '--oslib=semihost', '--crt0=semihost']
  in_ram = '-Wl,--defsym=__flash=0x80000000,--defsym=__flash_size=0x200000,--defsym=__ram=0x80200000'
  rv32 = ['-march=rv32imac', '-mabi=ilp32']
  foreach name, build : {
    'hosted32': [riscv_gcc, picolibc, rv32, in_ram, files('guests/hosted.c')],
    'hosted64': [riscv_gcc, picolibc, in_ram, files('guests/hosted.c')],
    'library32': [weft_cc, '-O2', '-fno-builtin', '-march=rv32imac_zba_zbb_zbs', files('guests/library.c')],
    'library64': [weft_cc, '-O2', '-fno-builtin', files('guests/library.c')],
    'machine': [weft_cc, '-O2', '-march=rv64gc_zba_zbb', files('guests/machine.c')],
    'misplaced': [riscv_gcc, picolibc, rv32, files('guests/hosted.c')],
    'threads32': [weft_cc, '-O2', '-march=rv32imac', '-s', files('guests/threads.c')],
    'threads64': [weft_cc, '-O2', '-g', '-pthread', files('guests/threads.c')],
  }
    test_needs += custom_target(output: name + '.elf', command: [build, '-o', '@OUTPUT@'], depend_files: runtime_files,
                                build_by_default: false)
  endforeach
endif
