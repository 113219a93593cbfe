suites += {'bus': files(
  'ahb_models_test.c',
  'ahb_waveforms_test.c',
  'bursts_test.c',
  'joining_test.c',
  'simple_bus_test.c',
  'simple_masters_test.c',
)}
