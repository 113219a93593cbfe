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

# The program holds and exports all the public functions. It also bears the library's name, so that a
# plugin that was linked with the library binds to the program and loads no second copy.
weft = executable('weft', command_sources,
  c_args: strict_args + ['-DWEFT_VERSION="@0@"'.format(meson.project_version())],
  dependencies: weft_deps,
  export_dynamic: true,
  gnu_symbol_visibility: 'hidden',
  include_directories: weft_includes,
  install: true,
  link_args: '-Wl,-soname,libweft.so.' + meson.project_version().split('.')[0],
  link_whole: weft_objects,
)
subdir('install')
