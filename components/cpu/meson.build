weft_sources += files(
  'compressed.c',
  'csr.c',
  'decode.c',
  'guest.c',
  'hart.c',
  'pmp.c',
  'settings.c',
)
