families += 'program'
weft_sources += files(
  'files.c',
  'folder.c',
  'htif.c',
  'image.c',
  'program.c',
  'semihosting/call.c',
  'semihosting/file_calls.c',
  'semihosting/semihost.c',
)
