mpsoc_flags = [
  '-march=rv32imac', '-misa-spec=2.2', '-mabi=ilp32', '-O2', '-std=gnu17', '-ffreestanding', '-nostdlib',
  '-Wall', '-Wextra', '-Wconversion', '-Werror',
]
# The linker script comes first.
mpsoc_support = files('link.ld', 'start.S', 'board.c')
foreach name, tables : {'irq': [], 'compute': files('tables.S'), 'memory': files('tables.S')}
  firmware += custom_target(name + '.elf',
    input: mpsoc_support + files(name + '.c') + tables,
    output: name + '.elf',
    depend_files: files('board.h', 'tables.h'),
    command: [riscv_gcc, mpsoc_flags, '-o', '@OUTPUT@', '-T', '@INPUT@', '-lgcc'],
  )
endforeach
