families += 'program'
weft_sources += files(
  'attributes.c',
  'ending.c',
  'files.c',
  'folder.c',
  'htif.c',
  'image.c',
  'loader.c',
  'program.c',
  'semihosting/call.c',
  'semihosting/file_calls.c',
  'semihosting/semihost.c',
)
