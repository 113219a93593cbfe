/* A network's links, routers and latencies. */

const linksOf = (network, router) => Array.from({length: network.ports}, (_, port) => router * network.ports + port);

/* Scaled from the busiest link, since thousandths are too coarse for a network that is nearly idle. */
function linkUtilisation(network, link) {
    const busiest = network.link_flits[network.busiest_router * network.ports + network.busiest_port];
    return network.utilisation_max * ratio(network.link_flits[link], busiest);
}

function describeRouter(network, router) {
    return [
        `${routerName(network, router)}: ${number(network.router_flits[router])} flits, ` +
            `${number(ratio(network.router_occupancy[router], network.window_cycles))} waiting on average`,
        ...linksOf(network, router)
            .filter(link => network.link_flits[link])
            .map(link => `${linkName(network, link)}: ${percent(linkUtilisation(network, link))}`),
    ].join('\n');
}

/* Maps on which a link that is busy for the share `top` of the time is darkest. */
function linkViews(network, top) {
    const shade = link => linkUtilisation(network, link) / top;
    const describe = router => describeRouter(network, router);
    const terminals = router =>
        most(
            linksOf(network, router).filter(link => linkPeer(network, link) === router),
            shade,
        );
    const lanes = ['Every link', () => laneMap(network, shade, terminals, describe)];
    const busiest = [
        'Busiest of each router',
        () => cellMap(network, router => most(linksOf(network, router), shade), describe),
    ];
    const views = isGraph(network)
        ? [['', () => graphMap(network, shade, terminals, describe)]]
        : [
              ...(Math.max(network.width, network.height) > 64 ? [busiest] : [lanes, busiest]),
              ...DIRECTIONS.map(([direction], port) => [
                  direction,
                  () => cellMap(network, router => shade(router * network.ports + port), describe),
              ]),
          ];
    return views.map(([title, draw]) => [title || 'Every link', () => [draw(), heatScale(percent(top))]]);
}

function linksCard(name, network) {
    const [[, stretched]] = linkViews(network, network.utilisation_max);
    return card(
        `Links of ${name}`,
        'Share of the time in use. Lanes keep right; a router shows its link to its terminal.',
        switchable([...linkViews(network, 1), ['Stretched', stretched]]),
    );
}

/* The scale reaches a flit for each port at least, so that an idle network stays pale. */
function routersCard(name, network) {
    const view = (values, unit) => () => {
        const top = Math.max(most(values), network.ports * network.window_cycles),
            shade = router => ratio(values[router], top);
        const describe = router => describeRouter(network, router);
        return [
            isGraph(network) ? graphMap(network, null, shade, describe) : cellMap(network, shade, describe),
            heatScale(`${number(ratio(top, network.window_cycles))} ${unit}`),
        ];
    };
    return card(
        `Routers of ${name}`,
        'Flits that wait in the buffers on average, or that pass in a cycle.',
        switchable([
            ['Waiting', view(network.router_occupancy, 'flits')],
            ['Passing', view(network.router_flits, 'flits a cycle')],
        ]),
    );
}

function packetsCard(name, network) {
    const {latency_bounds: bounds, latency_histogram: counts} = network;
    const buckets = counts.map((count, at) => [bounds[at], bounds[at + 1] ?? network.latency_max + 1, count]);
    const classes = [...network.class_packets.keys()].filter(at => network.class_packets[at]);
    const byClass = at => [
        `class ${at}`,
        amount(network.class_packets[at]),
        ...['mean', 'p50', 'p99', 'max'].map(figure => number(network[`class_latency_${figure}`][at])),
    ];
    return card(
        `Packet latency in ${name}`,
        'Cycles from a packet’s creation to the arrival of its tail.',
        histogram(buckets, 'packets', [
            [network.latency_p50, 'median'],
            [network.latency_p99, '99%'],
        ]),
        table(
            ['packets', 'count', 'mean', 'median', '99%', 'longest'],
            [
                [
                    'all',
                    amount(network.measured_packets),
                    ...['mean', 'p50', 'p99', 'max'].map(figure => number(network[`latency_${figure}`])),
                ],
                ...(classes.length > 1 ? classes.map(byClass) : []),
            ],
        ),
    );
}

function busiestLinksCard(name, network) {
    const links = ranked(
        [...network.link_flits.keys()].filter(link => network.link_flits[link]),
        link => network.link_flits[link],
    ).slice(0, 9);
    return card(
        `Busiest links of ${name}`,
        `The mean link is at ${percent(network.utilisation || 0)}.`,
        table(
            ['link', '', 'busy', 'flits'],
            links.map(link => {
                const busy = linkUtilisation(network, link);
                return [
                    linkName(network, link),
                    meter([[busy, busyColour(busy)]]),
                    percent(busy),
                    amount(network.link_flits[link]),
                ];
            }),
        ),
    );
}

function networkCards({path, statistics, family}) {
    const network = {...statistics, settings: family.settings};
    return html(
        'div',
        {class: 'cards'},
        hasLinks(network) && [linksCard(path, network), routersCard(path, network)],
        network.measured_packets > 0 && packetsCard(path, network),
        hasLinks(network)
            ? busiestLinksCard(path, network)
            : card(`Links of ${path}`, 'No link was measured: the model is untimed, or no flit moved in the window.'),
    );
}

function networkSection() {
    const shown = ranked(networks, network => network.statistics.utilisation_max || 0).slice(0, 24);
    return shown.length
        ? [wide(html('div', {}, switchable(shown.map(network => [network.path, () => networkCards(network)]))))]
        : [];
}
