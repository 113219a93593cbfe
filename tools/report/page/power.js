/* Power over time, energy by component, and the floorplan. */

const ENERGY_KINDS = [
    ['static', '#9aa5b4'],
    ['operations', ORANGE],
    ['wiring', BLUE],
];

function powerTimeCard() {
    const watts = value => amount(value, 'W');
    const columns = data.power.windows.map(([from, to, ...values]) => ({from, to, values}));
    return wide(
        card(
            'Power over time',
            `The mean of each window. The peak is ${watts(most(columns, column => sum(column.values)))}.`,
            legend(ENERGY_KINDS),
            columnChart({
                columns,
                colours: ENERGY_KINDS.map(([, colour]) => colour),
                width: FULL_WIDTH,
                xText: duration,
                yText: watts,
                describe: ({from, to, values}) =>
                    [
                        `${duration(from)} to ${duration(to)}`,
                        ...ENERGY_KINDS.map(([name], at) => `${name}: ${watts(values[at])}`),
                    ].join('\n'),
            }),
        ),
    );
}

function energyCard() {
    const rows = ranked(Object.entries(data.power.families), ([, joules]) => sum(joules));
    const total = sum(rows, ([, joules]) => sum(joules));
    return card(
        'Energy by component',
        'A group’s own energy is that of the wires between its members.',
        table(
            ['component', '', 'energy', 'share'],
            rows
                .slice(0, 14)
                .map(([name, joules]) => [
                    name,
                    meter(joules.map((part, at) => [part / total, ENERGY_KINDS[at][1]])),
                    amount(sum(joules), 'J'),
                    percent(sum(joules) / total),
                ]),
        ),
        html('h3', {style: 'margin-top: 16px'}, 'Sources of the coefficients'),
        data.power.sources.map(source => html('p', {class: 'note'}, source)),
        data.power.gaps.length > 0 && [
            html('h3', {}, 'Missing, and counted as zero'),
            html('p', {class: 'note'}, data.power.gaps.map(([type, name]) => `${name} of ${type}`).join('; ')),
        ],
    );
}

function powerSection() {
    if (!data.power) return [];
    const plan = document.getElementById('floorplan').content.firstElementChild;
    return [
        powerTimeCard(),
        energyCard(),
        plan &&
            card(
                'Floorplan',
                'Areas to scale, shaded by power density. It shows what is inside what, and is not a placement.',
                plan,
            ),
    ];
}
