# A family's meson.build adds its files to weft_sources. If it defines components, it adds its name to
# `families` and defines the list NAME_components, ended by NULL; platforms/ registers those lists.
families = []
subdir('crossbar')
subdir('memory')
subdir('devices')
subdir('riscv')
subdir('program')
subdir('noc')
subdir('bus')
subdir('power')
subdir('phold')
