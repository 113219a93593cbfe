suites += {'platforms': files('echo.c', 'expressions.c', 'files.c', 'limits.c', 'params.c', 'structure.c')}
subdir('import')
