toy = files('toy.c', 'toy_check.c', 'toy_kernel.c', 'toy_sequential.c')
suites += {
  'kernel': toy + files('host_test.c', 'inbox_test.c', 'placement_test.c', 'property_test.c', 'run_test.c', 'tree_test.c', 'tuner_test.c'),
}

races = executable('races', 'races.c', toy, build_by_default: false, dependencies: weft_internal)
if get_option('b_sanitize') == 'thread'
  test('races', races, timeout: 400)
endif
