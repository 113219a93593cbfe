suites += {'forward': files('../../components/riscv/guests.c', 'checkpoints.c', 'pace.c', 'programs.c', 'refusals.c')}

# Without their compilers, the tests that need these programs skip.
phases = files('guests/phases.c')
builds = {}
if riscv_gcc.found() and run_command(riscv_gcc, '-print-file-name=picolibc.specs', check: true).stdout().startswith('/')
  builds += {'bare32': [weft_cc, '-march=rv32imac'], 'bare64': [weft_cc]}
endif
if linux_gcc.found()
  builds += {'linux': [linux_gcc, '-static']}
endif
foreach name, build : builds
  test_needs += custom_target(output: name, depend_files: runtime_files, build_by_default: false,
                              command: [build, '-O2', '-I', meson.project_source_root(), phases, '-o', '@OUTPUT@'])
endforeach
