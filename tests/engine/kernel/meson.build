suites += {
  'kernel': files(
    'inbox_test.c',
    'placement_test.c',
    'property_test.c',
    'run_test.c',
    'toy.c',
    'toy_kernel.c',
    'toy_sequential.c',
  ),
}
