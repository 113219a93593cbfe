suites += {'command': files('compare.c', 'describe.c', 'fixture.c', 'outputs.c', 'plugins.c', 'run.c', 'summary.c', 'sweep.c')}
test_needs += examples

test('layers', python, args: files('layers.py'), timeout: 120)
test('reference', find_program('reference.sh'), args: [weft, files('../../docs/components.md')])

# A program that is not built with a sanitizer cannot use a library that is, and the manual's runs are long.
if riscv_gcc.found() and get_option('b_sanitize') == 'none'
  pages = files('../../README.md', '../../docs/tutorial.md', '../../docs/clusters.md', '../../docs/regions.md')
  test('documented', python, args: [files('documented.py'), weft, pages], timeout: 400)
  test('installed', find_program('installed.sh'), args: meson.project_build_root(), depends: installed, timeout: 400)
endif
subdir('gdb')
subdir('regions')
subdir('report')
