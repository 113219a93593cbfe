/* The platform: a diagram with one box for each family of components, the address maps, and every statistic. */

const familyName = family => (family.members.length > 1 ? family.name : family.members[0]);
const familyType = family =>
    family.type + (family.model || family.settings.model ? ` (${family.model || family.settings.model})` : '');
const clocksOf = family => [...new Set(family.periods)].map(frequency).slice(0, 3).join(', ');

/* Of the family's busiest member; undefined if it reports nothing of the kind. */
function familyLoad(family) {
    const loads = [
        ...queues.filter(queue => queue.component.family === family).map(queue => queue.busy),
        ...networks
            .filter(network => network.family === family && hasLinks(network.statistics))
            .map(network => network.statistics.utilisation_max),
        ...cores
            .filter(core => core.family === family)
            .map(core => ratio(awakeCycles(core.statistics), core.statistics.cycles)),
    ];
    return loads.length ? most(loads) : undefined;
}

/* Columns of families, by their distance from those that only send. */
function columnsOf(shown, arrows) {
    const placed = new Set(),
        columns = [];
    const place = (family, depth) => {
        placed.add(family.name);
        (columns[depth] ||= []).push(family);
    };
    const spread = from => {
        for (let depth = from; depth < columns.length; depth++)
            for (const source of columns[depth])
                for (const family of shown)
                    if (
                        !placed.has(family.name) &&
                        arrows.some(arrow => arrow.from === source.name && arrow.to === family.name)
                    )
                        place(family, depth + 1);
    };
    shown.filter(family => !arrows.some(arrow => arrow.to === family.name)).forEach(family => place(family, 0));
    spread(0);
    for (const family of shown)
        if (!placed.has(family.name)) {
            place(family, 0);
            spread(0);
        }
    return columns;
}

function familyBox(family, {x, y}, box) {
    const load = familyLoad(family),
        count = family.members.length,
        isCore = cores.some(core => core.family === family);
    const cut = (text, room) => (text.length > room ? `${text.slice(0, room - 1)}…` : text);
    const settings = Object.entries(family.settings).map(([key, value]) => `${key}: ${value}`);
    return withTip(
        svg(
            'g',
            {transform: `translate(${x} ${y})`},
            svg('rect', {width: box.width, height: box.height, rx: 6, fill: '#f8f9fb', stroke: '#aab2bd'}),
            svg(
                'text',
                {x: 10, y: 18, class: 'strong'},
                cut(familyName(family), 22) + (count > 1 ? ` ×${number(count)}` : ''),
            ),
            svg(
                'text',
                {x: 10, y: 34},
                cut(`${familyType(family)}, ${clocksOf(family)}`, load === undefined ? 36 : 30),
            ),
            load !== undefined && [
                svg('text', {x: box.width - 8, y: 34, 'text-anchor': 'end'}, percent(load)),
                svg('rect', {
                    x: 4,
                    y: box.height - 5,
                    width: load * (box.width - 8),
                    height: 3,
                    fill: isCore ? BLUE : busyColour(load),
                }),
            ],
        ),
        () =>
            [count > 1 ? `${family.members[0]}, the first of ${number(count)}` : family.members[0], ...settings].join(
                '\n',
            ),
    );
}

/* An arrow that does not lead to the right shares the line of the one that does, or bends around its column. */
function arrowPath(from, to, box) {
    const [left, right] = from.x <= to.x ? [from, to] : [to, from],
        x = left.x + box.width;
    const [leftY, rightY] = [left.y + box.height / 2, right.y + box.height / 2];
    const d =
        left.x === right.x
            ? `M${x} ${leftY}C${x + 40} ${leftY} ${x + 40} ${rightY} ${x} ${rightY}`
            : `M${x} ${leftY}C${x + 40} ${leftY} ${right.x - 40} ${rightY} ${right.x} ${rightY}`;
    return svg('path', {
        d,
        fill: 'none',
        stroke: '#8892a0',
        'stroke-width': 1.3,
        [left === from ? 'marker-end' : 'marker-start']: 'url(#head)',
    });
}

function diagramCard() {
    const shown = families.filter(family => !['power', 'program'].includes(family.type)).slice(0, 80);
    const names = new Set(shown.map(family => family.name));
    const arrows = Object.values(data.outline.connections).filter(
        ({from, to, protocol}) => protocol !== 'interrupt' && from !== to && names.has(from) && names.has(to),
    );
    const columns = columnsOf(shown, arrows),
        box = {width: 226, height: 46},
        pitch = {x: 300, y: 56};
    const rows = most(columns, column => column.length),
        places = new Map();
    columns.forEach((column, depth) =>
        column.forEach((family, at) =>
            places.set(family.name, {x: 1 + depth * pitch.x, y: 1 + (at + (rows - column.length) / 2) * pitch.y}),
        ),
    );
    const width = Math.max(1, columns.length) * pitch.x - 36,
        height = Math.max(1, rows) * pitch.y - 8;
    return wide(
        card(
            'Components',
            'Arrows follow requests; interrupts are left out. A bar is the load of the busiest ' +
                'member, or how long a core is awake. Point at a box for its settings.',
            svg(
                'svg',
                {class: 'chart', viewBox: `0 0 ${width} ${height}`, width, height, role: 'img'},
                svg(
                    'marker',
                    {
                        id: 'head',
                        viewBox: '0 0 8 8',
                        refX: 8,
                        refY: 4,
                        markerWidth: 6,
                        markerHeight: 6,
                        orient: 'auto-start-reverse',
                    },
                    svg('path', {d: 'M0 0L8 4L0 8z', fill: '#8892a0'}),
                ),
                arrows.map(({from, to}) => arrowPath(places.get(from), places.get(to), box)),
                shown.map(family => familyBox(family, places.get(family.name), box)),
            ),
        ),
    );
}

function addressCard() {
    const interconnects = [...new Set(data.outline.ranges.map(range => range.interconnect))];
    const rows = name =>
        data.outline.ranges
            .filter(range => range.interconnect === name)
            .map(({range, size, target}) => [html('code', {}, range), target, size ? bytes(size) : '']);
    return (
        interconnects.length > 0 &&
        card(
            'Address map',
            interconnects.length > 1 ? '' : `Of ${interconnects[0]}.`,
            switchable(interconnects.map(name => [name, () => table(['addresses', 'target:', 'size'], rows(name))])),
        )
    );
}

function statisticsTable(family) {
    const members = family.members.map(path => componentAt.get(path).statistics);
    const keys = Object.keys(members[0]).filter(key =>
        members.some(each => ['number', 'boolean'].includes(typeof each[key])),
    );
    const figures = key => {
        const values = members.map(each => each[key]).filter(value => value !== null && value !== undefined);
        if (members.length === 1) return [typeof values[0] === 'boolean' ? String(values[0]) : number(values[0])];
        return [values.reduce((least, value) => Math.min(least, value)), sum(values) / values.length, most(values)].map(
            number,
        );
    };
    return [
        table(['setting', 'value:'], Object.entries(family.settings)),
        table(
            ['statistic', ...(members.length > 1 ? ['least', 'mean', 'most'] : ['value'])],
            keys.map(key => [withTip(html('span', {}, key), () => family.help[key]), ...figures(key)]),
        ),
    ];
}

function statisticsCard() {
    return card(
        'Settings and statistics',
        'Settings are those of the first member.',
        families.slice(0, 500).map(family => {
            const details = html(
                'details',
                {},
                html('summary', {}, familyName(family), html('span', {}, ` ${familyType(family)}`)),
            );
            details.addEventListener('toggle', () => details.append(...statisticsTable(family)), {once: true});
            return details;
        }),
    );
}

const platformSection = () => [diagramCard(), addressCard(), statisticsCard()];
