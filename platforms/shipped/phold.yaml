format: 1
help: The PHOLD benchmark of the engine alone; it runs until --until
params:
  processes: {default: 1024, help: how many processes}
  population: {default: 16, help: events that each process starts with}
  remote: {default: 0.25, help: share of the events that go to a random process}
  lookahead: 1000
  power: off
clock: 1MHz
lookahead: ${lookahead}
components:
  phold:
    type: phold
    processes: ${processes}
    population: ${population}
    remote: ${remote}
