if riscv_gcc.found()
  runs = get_option('b_sanitize') == 'none' ? '120' : '32'
  test('chaos', python, args: [files('chaos.py'), weft, '--runs', runs], timeout: 400)
endif
