families += 'devices'
weft_sources += files(
  'clint.c',
  'device.c',
  'devices.c',
  'dma.c',
  'finisher.c',
  'plic.c',
  'timer.c',
  'tty.c',
  'uart.c',
)
