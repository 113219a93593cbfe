if cc.get_id() != 'clang' or not get_option('b_sanitize').contains('address')
  subdir_done()
endif

# Only the parsers are compiled again with coverage, so the other tests of this build stay fast. These
# objects come before the library's, and take their places.
parsers = []
foreach name : [
  'components/riscv/isa/compressed', 'components/riscv/isa/csr', 'components/riscv/isa/decode', 'components/riscv/isa/pmp',
  'components/program/semihosting/call', 'components/program/semihosting/file_calls', 'components/program/files', 'components/program/image',
  'components/program/program', 'components/program/semihosting/semihost',
  'components/devices/script', 'components/program/boot',
  'components/power/formula', 'components/power/technology',
  'components/noc/traffic/netrace', 'components/noc/traffic/tasks', 'components/noc/traffic/trace', 'components/noc/traffic/plan', 'components/noc/traffic/sheet',
  'engine/model/connections', 'engine/model/parameters', 'engine/model/quantity', 'engine/model/text',
  'platforms/loader/components', 'platforms/loader/document', 'platforms/loader/expression', 'platforms/loader/operation', 'platforms/loader/params',
  'platforms/loader/properties', 'platforms/loader/repeat', 'platforms/loader/value',
  'platforms/import/anynet', 'platforms/import/booksim_network', 'platforms/import/booksim_router', 'platforms/import/booksim_traffic',
  'platforms/import/booksim', 'platforms/import/draft', 'platforms/import/import', 'platforms/import/noxim',
  'engine/model/forward/file', 'engine/model/forward/records', 'components/memory/contents', 'components/riscv/stance',
  'components/program/linux/holdings', 'components/program/linux/memory/stored', 'components/program/linux/state',
  'tools/gdb/packet', 'tools/gdb/registers', 'tools/gdb/requests', 'tools/gdb/stops',
]
  parsers += files('../..' / name + '.c')
endforeach

executable('fuzz', 'checkpoints.c', 'debugger.c', 'files.c', 'fuzz.c', 'guests.c', parsers,
  build_by_default: false,
  c_args: '-fsanitize=fuzzer-no-link',
  dependencies: weft_internal,
  link_args: '-fsanitize=fuzzer',
)
