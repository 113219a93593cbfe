# for name in mailbox routing arbitration; do
#     cc -shared -fPIC $name.c -o $name.so $(pkg-config --cflags --libs weft)
# done
# weft run network.yaml --plugin mailbox.so --plugin routing.so --plugin arbitration.so
format: 1
help: A script posts 0xcafe from node 1 of a mesh to node 14 and reads it there; both policies are plugins too
clock: 1GHz
components:
  routes: {type: two_orders}
  slots: {type: time_slots}
  mesh: {type: noc, width: 4, height: 4, routing_policy: routes, arbitration_policy: slots}
  xbar: {type: crossbar}
  near: {type: mailbox, bus: xbar, base: 0x1000, network: "mesh.terminal[1]"}
  far: {type: mailbox, bus: xbar, base: 0x2000, network: "mesh.terminal[14]"}
  driver:
    type: bus-script
    bus: xbar
    steps:
      - {at: 0, command: write, address: "${0x1000 + 4 * 14}", value: 0xcafe}
      - {at: 100, command: read, address: 0x2000}
