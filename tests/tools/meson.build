suites += {'command': files('compare.c', 'describe.c', 'fixture.c', 'outputs.c', 'plugins.c', 'run.c', 'sweep.c')}
test_needs += examples

test('reference', find_program('reference.sh'), args: [weft, files('../../docs/components.md')])

if riscv_gcc.found()
  pages = files('../../docs/tutorial.md')
  if import('fs').exists('../../README.md')
    pages += files('../../README.md')
  endif
  test('documented', python, args: [files('documented.py'), weft, pages], timeout: 400)
  # A program that is not built with a sanitizer cannot use a library that is.
  if get_option('b_sanitize') == 'none'
    test('installed', find_program('installed.sh'), args: meson.project_build_root(), depends: installed, timeout: 400)
  endif
endif
subdir('gdb')
subdir('report')
