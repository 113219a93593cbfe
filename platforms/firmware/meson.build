if riscv_gcc.found()
  subdir('runtime')
  subdir('mpsoc')
endif
