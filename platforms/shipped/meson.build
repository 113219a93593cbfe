shipped = []
foreach name : ['mpsoc', 'virt', 'manycore', 'noc', 'noc-stress', 'ahb', 'simple-bus', 'phold']
  if import('fs').exists(name + '.yaml')
    shipped += files(name + '.yaml')
  endif
endforeach
