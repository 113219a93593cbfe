/* Puts the page together. */

function headline() {
    const setting = ([flag, value]) => (flag === 'set' || flag === 'argument' ? value : `--${flag} ${value}`);
    return html(
        'header',
        {},
        html(
            'div',
            {class: 'page'},
            html('h1', {}, data.platform),
            data.settings.map(each => html('code', {}, setting(each))),
            html('span', {class: 'made'}, `Weft ${data.version} · digest ${data.results.digest}`),
        ),
    );
}

function tiles() {
    const {noc, energy} = result,
        ending = data.results.partial
            ? 'simulated, then interrupted'
            : result.exit_code
              ? `simulated, exit code ${result.exit_code}`
              : 'simulated';
    const figures = [
        [duration(result.time_ps), ending],
        [amount(Math.round(result.time_ps / data.outline.period)), `cycles at ${frequency(data.outline.period)}`],
        cores.length > 0 && [amount(coreTotal('instructions')), `instructions, ${counted(cores.length, 'core')}`],
        cores.length > 0 && [number(allAwakeCycles / coreTotal('instructions')), 'CPI while awake'],
        !cores.length &&
            buses.length > 0 && [amount(sum(buses, bus => bus.statistics.transactions)), 'bus transactions'],
        noc && !cores.length && [number(noc.accepted), 'flits a node a cycle'],
        noc && [number(noc.latency_mean), 'cycles a packet'],
        energy && [
            amount(energy.total_j, 'J'),
            `energy, ${amount(ratio(energy.total_j, result.time_ps * 1e-12), 'W')} mean`,
        ],
        [amount(host.wall_s, 's'), `host, ${counted(host.workers, 'worker')}`],
    ];
    return html(
        'div',
        {class: 'tiles'},
        figures
            .filter(Boolean)
            .map(([figure, label]) => html('div', {class: 'card'}, html('b', {}, figure), html('span', {}, label))),
    );
}

function summarySection() {
    return [
        verdict(),
        tiles(),
        data.warnings.length > 0 &&
            wide(
                html(
                    'details',
                    {class: 'card'},
                    html('summary', {}, counted(data.warnings.length, 'warning')),
                    html('pre', {}, data.warnings.join('\n')),
                ),
            ),
    ];
}

/* A card that would stand alone in its row takes all of it. */
function fillRows(cards) {
    let alone = null;
    for (const each of [...cards, null]) {
        const half = each && !each.matches('.wide, .verdict, .tiles');
        if (alone && !half) wide(alone);
        alone = half && !alone ? each : null;
    }
    return cards;
}

/* One section that cannot be drawn, say for a plugin's odd statistic, does not cost the others. */
function drawn(section) {
    try {
        return fillRows(section().filter(Boolean));
    } catch (error) {
        return [wide(html('p', {class: 'card broken'}, `This part could not be drawn: ${error}`))];
    }
}

const sections = [
    ['bottleneck', summarySection],
    ['regions', regionsSection],
    ['timeline', timelineSection],
    ['cores', coresSection],
    ['caches', cachesSection],
    ['contention', contentionSection],
    ['network', networkSection],
    ['latency', latencySection],
    ['power', powerSection],
    ['platform', platformSection],
    ['host', hostSection],
]
    .map(([id, section]) => ({id, title: id[0].toUpperCase() + id.slice(1), cards: drawn(section)}))
    .filter(section => section.cards.length);

document.title = `${data.platform} · Weft report`;
document.body.prepend(
    headline(),
    html(
        'nav',
        {},
        html(
            'div',
            {class: 'page'},
            sections.map(({id, title}) => html('a', {href: `#${id}`}, title)),
        ),
    ),
    html(
        'main',
        {class: 'page'},
        sections.map(({id, title, cards}, at) =>
            html('section', {id}, at > 0 && html('h2', {}, title), html('div', {class: 'cards'}, cards)),
        ),
    ),
    tip,
);
