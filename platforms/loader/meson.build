embed_command = [python, files('embed.py'), '@OUTPUT@', '--families', families, '--platforms', shipped, '--presets', presets]
weft_sources += custom_target('embedded',
  output: 'embedded.c',
  command: embed_command + ['--files', firmware],
)
weft_sources += files(
  'arena.c',
  'builtin.c',
  'components.c',
  'document.c',
  'expression.c',
  'loader.c',
  'operation.c',
  'params.c',
  'path.c',
  'platform.c',
  'preset.c',
  'properties.c',
  'repeat.c',
  'syntax.c',
  'value.c',
)
