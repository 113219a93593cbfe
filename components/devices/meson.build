families += 'devices'
weft_sources += files(
  'clint.c',
  'device.c',
  'devices.c',
  'disk.c',
  'dma.c',
  'finisher.c',
  'plic.c',
  'script.c',
  'terminal.c',
  'timer.c',
  'tty.c',
  'uart.c',
  'virtio.c',
)
