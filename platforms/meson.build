# Files built into the library: guest programs as "builtin:NAME", and shipped descriptions.
firmware = []
subdir('firmware')
subdir('shipped')
