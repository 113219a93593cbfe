shipped = files(
  'mpsoc.yaml',
  'virt.yaml',
  'cmp.yaml',
  'manycore.yaml',
  'noc.yaml',
  'noc-stress.yaml',
  'ahb.yaml',
  'simple-bus.yaml',
  'phold.yaml',
)
