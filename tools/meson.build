# Each folder adds its files to command_sources.
command_sources = []
subdir('command')
subdir('compare')
subdir('describe')
subdir('gdb')
subdir('import')
subdir('power')
subdir('report')
subdir('sweep')
subdir('trace')

# Plugins find the public functions in the program itself, so it holds and exports them all.
weft = executable('weft', command_sources,
  c_args: strict_args + ['-DWEFT_VERSION="@0@"'.format(meson.project_version())],
  dependencies: weft_deps,
  export_dynamic: true,
  gnu_symbol_visibility: 'hidden',
  include_directories: weft_includes,
  install: true,
  link_whole: weft_objects,
)
subdir('install')
