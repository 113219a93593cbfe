suites += {
  'platforms': files('echo.c', 'expressions.c', 'files.c', 'limits.c', 'params.c', 'released.c', 'structure.c'),
}
test_needs += weft_library
subdir('import')
subdir('settings')
