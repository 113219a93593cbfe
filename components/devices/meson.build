families += 'devices'
weft_sources += files(
  'clint.c',
  'device.c',
  'devices.c',
  'finisher.c',
  'interrupt.c',
  'timer.c',
  'tty.c',
  'uart.c',
)
