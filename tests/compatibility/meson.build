# 0.1.0/ holds the headers and examples of that release. Never edit them.
released_headers = []
foreach name : ['base', 'bus', 'component', 'dmi', 'interconnect', 'interrupt', 'memory', 'platform', 'power', 'probe',
                'process', 'simulation']
  released_headers += files('0.1.0/weft' / name + '.h')
endforeach
pins = custom_target(input: released_headers, output: 'pins.c', command: [python, files('pin.py'), '@OUTPUT@', '@INPUT@'])
suites += {'compatibility': [files('released.c'), pins]}

# Against its own headers, an example is the binary that a user of the release has.
weft_released = declare_dependency(link_with: weft_library, include_directories: '0.1.0')
foreach age, headers : {'old': weft_released, 'new': weft_public}
  test_needs += [
    shared_module(age + '-accelerator', '0.1.0/accelerator.c', build_by_default: false, dependencies: headers, name_prefix: ''),
    executable(age + '-library', '0.1.0/library.c', build_by_default: false, dependencies: headers),
  ]
endforeach
test_needs += executable('old-edges', 'edges.c', build_by_default: false, dependencies: weft_released)
foreach name, define : {'later': '-DLATER', 'altered': '-DALTERED'}
  test_needs += shared_module(name, 'foreign.c', build_by_default: false, c_args: define, dependencies: weft_public, name_prefix: '')
endforeach
