# Files built into the library. Each target in `firmware` becomes "builtin:NAME", after its output.
firmware = []
subdir('firmware')
subdir('import')
subdir('shipped')
subdir('loader')
