criterion = dependency('criterion', required: get_option('tests'))
if not criterion.found()
  subdir_done()
endif

# Each folder adds a suite: its name, and its sources. Programs that tests run go in test_needs.
suites = {}
test_support = []
test_needs = []
test_env = {'WEFT_BUILD': meson.project_build_root(), 'WEFT_SOURCE': meson.project_source_root()}
if get_option('b_sanitize') != 'none'
  test_env += {'WEFT_SANITIZED': '1'}
endif
subdir('support')
subdir('engine/kernel')
subdir('engine/model')
subdir('platforms')
subdir('tools')
subdir('compatibility')
subdir('ranks')
subdir('chaos')
subdir('engine/fabric')
subdir('components/crossbar')
subdir('components/memory')
subdir('components/devices')
subdir('components/riscv')
subdir('components/riscv/fpu')
subdir('components/program')
subdir('components/program/linux')
subdir('components/riscv/cycle')
subdir('components/riscv/pipeline')
subdir('components/noc')
subdir('components/noc/traffic')
subdir('components/bus')
subdir('components/memory/coherence')
subdir('components/memory/controller')
subdir('components/memory/hierarchy')
subdir('components/power')
subdir('components/phold')
subdir('system')
subdir('tools/forward')
subdir('fuzz')

# Tests take longer to optimise than to run.
quick_build = ['optimization=' + (get_option('b_sanitize') == 'none' ? '1' : '0')]
support = static_library('test-support', test_support + files('support/timeout.c'),
  build_by_default: false,
  dependencies: [weft_internal, criterion],
  override_options: quick_build,
)
foreach name, sources : suites
  program = executable('test-' + name, sources,
    build_by_default: false,
    dependencies: [weft_internal, criterion],
    link_whole: support,
    override_options: quick_build,
  )
  # Ranks poll, so they are slow beside anything else.
  test(name, program, args: ['--jobs=1'], depends: test_needs, env: test_env, is_parallel: name != 'ranks', timeout: 400)
endforeach
