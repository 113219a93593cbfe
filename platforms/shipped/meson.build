shipped = files(
  'mpsoc.yaml',
  'virt.yaml',
  'cmp.yaml',
  'dram.yaml',
  'manycore.yaml',
  'noc.yaml',
  'noc-stress.yaml',
  'ahb.yaml',
  'simple-bus.yaml',
  'phold.yaml',
)
presets = files(
  'presets/simple.yaml',
  'presets/five-stage.yaml',
  'presets/cv32e40p.yaml',
  'presets/ibex.yaml',
  'presets/ibex-3.yaml',
  'presets/vexriscv.yaml',
  'presets/biriscv.yaml',
  'presets/biriscv-dual.yaml',
)
