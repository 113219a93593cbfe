weft_sources += files('anynet.c', 'booksim.c', 'booksim_network.c', 'booksim_permutation.c', 'booksim_router.c', 'booksim_traffic.c',
  'draft.c', 'import.c', 'noxim.c')
