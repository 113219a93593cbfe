/* How the simulator itself spent its time. Nothing here bears on the simulated result. */

const WORKER_STATES = [
    ['busy', BLUE],
    ['waiting', ORANGE],
    ['sleeping', GREY],
];

function workersCard({workers}) {
    const times = worker => WORKER_STATES.map(([state]) => worker[`${state}_s`]);
    const shares = worker => times(worker).map(time => ratio(time, sum(times(worker))));
    const colours = WORKER_STATES.map(([, colour]) => colour);
    return card(
        'Workers',
        `${counted(host.processes, 'process', 'processes')} on ` +
            `${counted(host.workers, 'worker')}, with ${counted(host.null_messages, 'null message')}.`,
        legend(WORKER_STATES),
        workers.length <= 16
            ? table(
                  ['worker', '', 'busy', 'processes', 'packets'],
                  workers.map((worker, at) => [
                      String(at),
                      meter(shares(worker).map((share, state) => [share, colours[state]])),
                      percent(shares(worker)[0]),
                      number(worker.processes),
                      amount(worker.packets),
                  ]),
              )
            : columnChart({
                  columns: workers.map((worker, at) => ({from: at, to: at + 1, values: shares(worker)})),
                  colours,
                  yTop: 1,
                  xTicks: indexTicks(workers.length, 16),
                  yText: percent,
                  describe: ({from, values}) => `worker ${from}: ${percent(values[0])} busy`,
              }),
    );
}

function projectionCard({projection}) {
    const speedups = Object.entries(projection.speedup);
    return card(
        'Projected speed-up',
        `This is ${projection.note}. A bar is the efficiency.`,
        table(
            ['workers', '', 'speed-up'],
            speedups.map(([workers, speedup]) => [workers, meter([[speedup / workers, BLUE]]), `${number(speedup)}×`]),
        ),
    );
}

function limitsCard(profile) {
    const links = profile.limiting_links.filter(link => link.waits);
    return (
        links.length > 0 &&
        wide(
            card(
                'Links that hold workers back',
                'A longer latency on these lets workers run further apart.',
                table(
                    ['from', 'to:', 'lookahead', 'waits'],
                    links
                        .slice(0, 8)
                        .map(link => [link.from, link.to, duration(link.lookahead_ps), number(link.waits)]),
                ),
            ),
        )
    );
}

function hostSection() {
    return host.profile
        ? [workersCard(host.profile), projectionCard(host.profile), limitsCard(host.profile)]
        : [card('Workers', `The run used ${counted(host.workers, 'worker')}, and has no profile.`)];
}
