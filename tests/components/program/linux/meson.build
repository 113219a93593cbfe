suites += {'linux': files('programs.c')}

# Without the cross-compilers, the suite skips.
linux_gcc = find_program('riscv64-linux-gnu-gcc', required: false)
linux_gxx = find_program('riscv64-linux-gnu-g++', required: false)
if linux_gcc.found() and linux_gxx.found()
  foreach name, build : {
    'calls': [linux_gcc, '-static', files('guests/calls.c')],
    'threads': [linux_gcc, '-static', files('guests/threads.c')],
    'settings': [linux_gcc, '-static', files('guests/settings.c')],
    'misdeeds': [linux_gcc, '-static', files('guests/misdeeds.c')],
    'parallel': [linux_gxx, '-g', '-fopenmp', files('guests/parallel.cc')],
  }
    test_needs += custom_target(output: name, command: [build, '-O1', '-D_GNU_SOURCE', '-o', '@OUTPUT@'],
                                depend_files: 'guests/show.h', build_by_default: false)
  endforeach
endif
