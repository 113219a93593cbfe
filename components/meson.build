# A family's meson.build adds its files to weft_sources. If it defines components, it adds its name to
# `families` and defines the list NAME_components, ended by NULL; platforms/ registers those lists.
families = []
subdir('fabric')
subdir('crossbar')
subdir('memory')
subdir('devices')
subdir('cpu')
subdir('fpu')
subdir('host')
subdir('cycle')
subdir('noc')
subdir('traffic')
subdir('bus')
subdir('coherence')
subdir('power')
subdir('phold')
