# What is installed beside the command and the library.
data_dir = get_option('datadir') / 'weft'

# The library has these built in. The copies are for people: to start a platform from, or for a debugger.
install_data(shipped, install_dir: data_dir / 'platforms')
install_data(presets, install_dir: data_dir / 'platforms' / 'presets')
installed = [weft, weft_library]
foreach program : firmware
  installed += custom_target(
    input: program,
    output: '@PLAINNAME@',
    command: ['cp', '@INPUT@', '@OUTPUT@'],
    install: true,
    install_dir: data_dir / 'firmware',
  )
endforeach

installed += custom_target(
  output: 'platform.schema.json',
  command: [weft, 'describe', '--schema'],
  capture: true,
  install: true,
  install_dir: data_dir,
)
installed += custom_target(
  output: 'weft.1',
  command: [weft, '--manual'],
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1',
)
install_data('completion.bash', install_dir: get_option('datadir') / 'bash-completion/completions', rename: 'weft')
installed += custom_target('manual',
  output: 'weft',
  command: [python, files('manual.py'), meson.project_source_root(), '@OUTPUT@'],
  build_always_stale: true,
  install: true,
  install_dir: get_option('datadir') / 'doc',
)
