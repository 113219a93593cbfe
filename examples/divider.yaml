format: 1
help: A script has the device of divider.c divide 1000 by 7, and reads back 142 (0x8e) and 6
plugins: [divider.so]
components:
  xbar: {type: crossbar}
  divider: {type: divider, bus: xbar, base: 0x1000}
  driver:
    type: bus-script
    bus: xbar
    steps:
      - {at: 0, command: write, address: 0x1000, value: 1000}
      - {at: 20, command: write, address: 0x1004, value: 7}
      - {at: 40, command: read, address: 0x1010} # not yet
      - {at: 60, command: read, address: 0x1010} # done
      - {at: 80, command: read, address: 0x1008}
      - {at: 100, command: read, address: 0x100c}
      - {at: 120, command: read, address: 0x1010} # taken
