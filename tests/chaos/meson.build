if riscv_gcc.found()
  runs = {'none': '88', 'thread': '20'}.get(get_option('b_sanitize'), '32')
  test('chaos', python, args: [files('chaos.py'), weft, '--runs', runs], timeout: 400)
endif
test('chaos-networks', python, args: [files('chaos.py'), weft, '--networks', '--runs', '44'], timeout: 400)
