project('weft', 'c',
  version: '0.2.0',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=gnu17', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')
# Contracted floating point would let results differ between compilers and hosts.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', language: 'c')
strict_args = ['-Wconversion', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes']

python = find_program('python3')
riscv_gcc = find_program('riscv64-unknown-elf-gcc', required: get_option('firmware'))
jansson = dependency('jansson')
weft_deps = [
  dependency('threads'),
  dependency('ck'),
  dependency('hwloc', version: '>= 2.5'),
  dependency('libelf'),
  dependency('libzstd'),
  dependency('yaml-0.1'),
  jansson,
  cc.find_library('bz2', has_headers: 'bzlib.h'),
  cc.find_library('fdt', has_headers: 'libfdt.h'),
  cc.find_library('m'),
  dependency('dl'),
  # For the names of a guest's C++ functions. Only the library is needed, which gcc itself depends on.
  declare_dependency(link_args: '-l:libstdc++.so.6'),
]
weft_includes = include_directories('.', 'engine/include')

# Each folder adds its files.
weft_sources = []
subdir('engine')
subdir('components')
subdir('platforms')

weft_objects = static_library('weft-objects', weft_sources,
  c_args: strict_args + ['-fno-semantic-interposition'],
  dependencies: weft_deps,
  gnu_symbol_visibility: 'hidden',
  include_directories: weft_includes,
  pic: true,
)
# For our own programs, which may use the internal headers too.
weft_internal = declare_dependency(link_with: weft_objects, dependencies: weft_deps, include_directories: weft_includes)

weft_library = shared_library('weft', dependencies: weft_deps, install: true, link_whole: weft_objects, version: meson.project_version())
weft_public = declare_dependency(link_with: weft_library, include_directories: 'engine/include')
install_subdir('engine/include/weft', install_dir: get_option('includedir'))
# The run path lets programs and plugins find the library under any prefix.
import('pkgconfig').generate(
  name: 'weft',
  description: 'A parallel simulator of many-core chips',
  libraries: ['-L${libdir}', '-Wl,-rpath,${libdir}', '-lweft'],
)

subdir('tools')
subdir('examples')
subdir('bench')
subdir('tests')
