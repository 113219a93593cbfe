families += 'power'
# The default technology is built in as a C string.
technology = import('fs').read('technology.yaml').replace('\\', '\\\\').replace('"', '\\"').replace('\n', '\\n')
weft_sources += configure_file(input: 'technology_default.c.in', output: 'technology_default.c', configuration: {'text': technology})
weft_sources += files(
  'formula.c',
  'island.c',
  'power.c',
  'prices.c',
  'pricing.c',
  'technology.c',
  'totals.c',
)
