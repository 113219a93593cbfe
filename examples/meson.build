# Built for the tests, against the shared library and the public headers alone, as a user would.
examples = [
  shared_module('accelerator', 'accelerator.c',
    build_by_default: false,
    c_args: strict_args,
    dependencies: weft_public,
    name_prefix: '',
  ),
  executable('library', 'library.c', build_by_default: false, c_args: strict_args, dependencies: weft_public),
]
examples += shared_module('divider', 'divider.c', build_by_default: false, c_args: strict_args, dependencies: weft_public, name_prefix: '')
foreach name : ['arbitration', 'mailbox', 'routing']
  examples += shared_module(name, 'network' / name + '.c',
    build_by_default: false,
    c_args: strict_args,
    dependencies: weft_public,
    name_prefix: '',
  )
endforeach
