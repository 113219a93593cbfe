/* Who waits for what, and how long transactions take. */

function queuesCard() {
    const shown = queues.slice(0, 12);
    return card(
        shown.length < queues.length
            ? `The busiest of ${number(queues.length)} targets and buses`
            : 'Targets and buses',
        'A wait is the mean time behind other requests, in cycles.',
        table(
            ['component', '', 'busy', 'requests', 'wait'],
            shown.map(({component, busy, requests, wait}) => [
                component.path,
                meter([[busy, busyColour(busy)]]),
                percent(busy),
                amount(requests),
                number(wait),
            ]),
        ),
    );
}

function mastersCard({path, statistics}) {
    const rows = Object.entries(statistics.master_transactions)
        .filter(([, count]) => count)
        .map(([master, count]) => ({master, count, wait: statistics.master_wait_cycles[master] / count}));
    const longest = most(rows, row => row.wait);
    return (
        rows.length > 1 &&
        card(
            `Masters of ${path}`,
            'The most important first, with its mean wait in cycles.',
            table(
                ['master', '', 'wait', 'transactions'],
                rows
                    .slice(0, 16)
                    .map(({master, count, wait}) => [
                        master,
                        meter([[ratio(wait, longest), ORANGE]]),
                        number(wait),
                        amount(count),
                    ]),
            ),
        )
    );
}

/* Shows whether the busiest has company, where its family is too large for the table. */
function balanceCard({family}) {
    const busy = new Map(queues.map(queue => [queue.component.path, queue.busy]));
    const columns = family.members.map((path, at) => ({from: at, to: at + 1, path, values: [busy.get(path) || 0]}));
    return (
        columns.length >= 4 &&
        card(
            `Balance of ${family.name}`,
            'Share of the time that each is busy.',
            columnChart({
                columns,
                colours: [BLUE],
                height: 300,
                gap: columns.length <= 64 ? 0.2 : 0,
                yText: percent,
                xTicks: indexTicks(columns.length, 16),
                describe: ({path, values}) => `${path}: ${percent(values[0])}`,
            }),
        )
    );
}

function contentionSection() {
    const busiest = queues.filter(queue => queue.isBus).slice(0, 3);
    return queues.length
        ? [queuesCard(), balanceCard(queues[0].component), ...busiest.map(queue => mastersCard(queue.component))]
        : [];
}

/* No percentile is above the longest latency, though its bucket may reach further. */
const kindPercentile = (kind, share) => Math.min(kind.longest, percentile(kind.buckets, share));

function kindHistogram(kind) {
    return histogram(kind.buckets, 'transactions', [
        [kindPercentile(kind, 0.5), 'median'],
        [kindPercentile(kind, 0.99), '99%'],
    ]);
}

function timeChart(port, value, show, colour) {
    const columns = port.windows
        .map(([count, cycles], at) => {
            const from = at * port.window_ps,
                to = Math.min(from + port.window_ps, result.time_ps);
            return {from, to, values: [value(count, cycles, to - from)]};
        })
        .filter(({from, to}) => to - from > port.window_ps / 4);
    return columnChart({
        columns,
        colours: [colour],
        height: 150,
        xText: duration,
        yText: show,
        describe: ({from, to, values}) => `${duration(from)} to ${duration(to)}: ${show(values[0])}`,
    });
}

function portCards(port, name) {
    const kinds = ranked(port.kinds, kind => kind.count);
    return [
        card(
            `Transactions of ${name}`,
            'Cycles from a request to its response.',
            switchable(kinds.map(kind => [kind.name.replace('_', ' '), () => kindHistogram(kind)])),
            table(
                ['kind', 'count', 'mean', 'median', '99%', 'longest'],
                kinds.map(kind => [
                    kind.name.replace('_', ' '),
                    amount(kind.count),
                    number(kind.cycles / kind.count),
                    number(kindPercentile(kind, 0.5)),
                    number(kindPercentile(kind, 0.99)),
                    number(kind.longest),
                ]),
            ),
        ),
        card(
            `${name} over time`,
            'Transactions that end in a simulated microsecond.',
            timeChart(
                port,
                (count, cycles, length) => (count * 1e6) / length,
                value => amount(value),
                BLUE,
            ),
            html('p', {class: 'note'}, 'Their mean latency, in cycles.'),
            timeChart(
                port,
                (count, cycles) => ratio(cycles, count),
                value => amount(value),
                ORANGE,
            ),
        ),
    ];
}

function latencySection() {
    const ofCores = port => cores.some(core => core.family.name === port.family);
    const ports = ranked(
        data.latencies.filter(port => port.kinds.length),
        port => ofCores(port) * 1e18 + sum(port.kinds, kind => kind.count),
    ).slice(0, 24);
    const nameOf = port =>
        ports.filter(other => other.family === port.family).length > 1 ? `${port.family}.${port.port}` : port.family;
    return ports.length
        ? [
              wide(
                  html(
                      'div',
                      {},
                      switchable(
                          ports.map(port => [
                              nameOf(port),
                              () => html('div', {class: 'cards'}, portCards(port, nameOf(port))),
                          ]),
                      ),
                  ),
              ),
          ]
        : [];
}
