if cc.get_id() != 'clang' or not get_option('b_sanitize').contains('address')
  subdir_done()
endif

# Only the parsers are compiled again with coverage, so the other tests of this build stay fast. These
# objects come before the library's, and take their places.
parsers = []
foreach name : [
  'components/cpu/compressed', 'components/cpu/csr', 'components/cpu/decode', 'components/cpu/pmp',
  'components/host/call', 'components/host/file_calls', 'components/host/files', 'components/host/image',
  'components/host/program', 'components/host/semihost',
  'components/power/formula', 'components/power/technology',
  'components/traffic/plan', 'components/traffic/sheet',
  'engine/model/connections', 'engine/model/parameters', 'engine/model/quantity', 'engine/model/text',
  'platforms/components', 'platforms/document', 'platforms/expression', 'platforms/operation', 'platforms/params',
  'platforms/properties', 'platforms/repeat', 'platforms/value',
  'platforms/import/booksim', 'platforms/import/draft', 'platforms/import/import', 'platforms/import/noxim',
  'tools/gdb/packet', 'tools/gdb/registers', 'tools/gdb/requests', 'tools/gdb/stops',
]
  parsers += files('../..' / name + '.c')
endforeach

executable('fuzz', 'debugger.c', 'files.c', 'fuzz.c', 'guests.c', parsers,
  build_by_default: false,
  c_args: '-fsanitize=fuzzer-no-link',
  dependencies: weft_internal,
  link_args: '-fsanitize=fuzzer',
)
