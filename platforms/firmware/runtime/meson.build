weft_cc = find_program('weft-cc')
runtime_files = files(
  'include/pthread.h', 'include/sched.h', 'include/semaphore.h', 'include/weft/guest.h',
  'include/weft/region.h', 'link.ld',
  'src/affinity.c', 'src/atomics.c', 'src/barrier.c', 'src/boot.c', 'src/bytes.c', 'src/clint.c', 'src/condition.c',
  'src/glue/decimal.c', 'src/glue/descriptors.c', 'src/glue/freestanding.c', 'src/glue/hosted.h', 'src/glue/picolibc.c',
  'src/glue/positions.c', 'src/glue/printing.c', 'src/glue/streams.c', 'src/heap.c', 'src/keys.c', 'src/layout.h',
  'src/locks.c', 'src/plic.c', 'src/runtime.h', 'src/scheduler.c', 'src/semaphore.c', 'src/start.S', 'src/thread.c',
  'src/wait.c',
)

foreach name : ['radix', 'lu']
  firmware += custom_target(
    input: ['workloads' / name + '.c', 'workloads/workload.c'],
    output: name + '.elf',
    command: [weft_cc, '--minimal', '-O2', '-Wall', '-Wextra', '-Wconversion', '-Wshadow', '-Wl,--strip-debug',
              '@INPUT@', '-o', '@OUTPUT@'],
    depend_files: [runtime_files, 'workloads/workload.h'],
    env: {'WEFT_RISCV_GCC': riscv_gcc.full_path()},
  )
endforeach

# weft-cc finds the runtime beside the file that its link leads to.
runtime_dir = get_option('prefix') / get_option('datadir') / 'weft/runtime'
install_data(runtime_files, install_dir: runtime_dir, preserve_path: true)
install_data('weft-cc', install_dir: runtime_dir, install_mode: 'rwxr-xr-x')
relative_path = 'import os, sys; print(os.path.relpath(*sys.argv[1:]), end="")'
install_symlink('weft-cc',
  install_dir: get_option('bindir'),
  pointing_to: run_command(python, '-c', relative_path, runtime_dir / 'weft-cc', get_option('prefix') / get_option('bindir'),
                           check: true).stdout(),
)
run_command('mkdir', '-p', meson.project_build_root() / 'tools', check: true)
run_command('ln', '-sf', weft_cc.full_path(), meson.project_build_root() / 'tools/weft-cc', check: true)
