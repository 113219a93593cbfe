/* A hierarchy of caches: why its levels miss, where a miss is served, and the lines that cores fight over. */

const MISS_CAUSES = [
    ['cold', '#6fb1c7'],
    ['capacity', ORANGE],
    ['coherence', '#c8372d'],
];
const SUPPLIERS = {
    cache: 'a cache above',
    neighbour: 'a neighbour',
    llc: 'the last level',
    remote: 'a remote cache',
    memory: 'memory',
};

const seriesTotal = (members, series, label) => sum(members, ({statistics}) => statistics[series]?.[label]);
const missesOf = ({statistics}) => sum(Object.values(statistics.misses_by_cause || {}));

/* Each family of cores, caches or slices: the cores first, and the last level last. */
const cacheLevels = (() => {
    const members = [...cores.filter(missesOf), ...reporting('accesses', 'lines_missed', 'miss_rate')];
    const levels = [...new Set(members.map(member => member.family))].map(family => {
        const own = members.filter(member => member.family === family),
            total = key => sum(own, ({statistics}) => statistics[key]);
        const isCore = 'instructions' in own[0].statistics;
        return {
            name: family.name,
            members: own,
            height: isCore ? 2 : 'misses_by_cause' in own[0].statistics ? 1 : 0,
            accesses: sum(isCore ? ['instructions', 'loads', 'stores', 'atomics'] : ['accesses'], total),
            misses: isCore ? sum(own, missesOf) : total('lines_missed'),
        };
    });
    return ranked(levels.filter(level => level.accesses), level => level.height);
})();

/* Each cache names the lines that moved between those below it, by a byte that was used. Several may name one line. */
const contendedLines = (() => {
    const lines = new Map();
    for (const {statistics, family} of reporting('contended_lines'))
        for (const [label, transfers] of Object.entries(statistics.contended_lines)) {
            const [, used, variable, mark] = label.match(/^(\S*) ?(.*?) ?(\(false sharing\))?$/);
            const address = `0x${(BigInt(used) & -BigInt(Number(family.settings.line) || 64)).toString(16)}`;
            const line = lines.get(address) || {address, variable, transfers: 0, falsely: 0};
            line.transfers += transfers;
            line.falsely += mark ? transfers : 0;
            lines.set(address, line);
        }
    const marked = [...lines.values()].map(line => ({...line, isFalse: 2 * line.falsely > line.transfers}));
    return ranked(marked, line => line.transfers);
})();

function levelsCard() {
    const causeNames = MISS_CAUSES.map(([cause]) => cause);
    const row = ({name, members, accesses, misses, height}) => {
        const causes = causeNames.map(cause => seriesTotal(members, 'misses_by_cause', cause));
        const shares = causes.map(count => ratio(count, sum(causes)));
        return [
            name,
            amount(accesses),
            amount(misses),
            percent(ratio(misses, accesses)),
            cores.length ? number(ratio(1000 * misses, coreTotal('instructions'))) : '–',
            height ? meter(shares.map((share, at) => [share, MISS_CAUSES[at][1]])) : '',
            ...shares.map(share => (height ? percent(share) : '–')),
        ];
    };
    return wide(
        card(
            'Misses by level and cause',
            'A core’s accesses are its fetches, loads, stores and atomics. A coherence miss is for a line, or the ' +
                'right to write it, that another cache took.',
            table(
                ['level', 'accesses', 'misses', 'miss rate', 'per 1,000 instructions', '', ...causeNames],
                cacheLevels.map(row),
            ),
            legend(MISS_CAUSES),
        ),
    );
}

function suppliersTable(members) {
    const rows = Object.entries(SUPPLIERS)
        .map(([key, name]) => ({
            name,
            misses: seriesTotal(members, 'misses_by_supplier', key),
            cycles: seriesTotal(members, 'miss_cycles_by_supplier', key),
        }))
        .filter(row => row.misses);
    const share = row => ratio(row.cycles, sum(rows, each => each.cycles));
    return table(
        ['served by', 'misses', 'mean cycles', '', 'of miss time'],
        rows.map(row => [
            row.name,
            amount(row.misses),
            number(row.cycles / row.misses),
            meter([[share(row), BLUE]]),
            percent(share(row)),
        ]),
    );
}

function suppliersCard() {
    const levels = cacheLevels.filter(level => level.height);
    return (
        levels.length > 0 &&
        card(
            'Where misses are served',
            'A latency runs from the miss to the arrival of its line.',
            switchable(levels.map(({name, members}) => [name, () => suppliersTable(members)])),
        )
    );
}

function contendedCard() {
    const title = 'Most contended lines';
    if (!contendedLines.length) return card(title, 'No line moved from one cache to another.');
    return card(
        title,
        'Transfers between caches. In false sharing, the caches use different bytes of the line.',
        table(
            ['line', 'variable:', 'kind:', 'transfers'],
            contendedLines
                .slice(0, 10)
                .map(({address, variable, isFalse, transfers}) => [
                    html('code', {}, address),
                    variable ? html('code', {}, variable) : '–',
                    isFalse ? html('b', {style: 'color: #c8372d'}, 'false sharing') : 'shared',
                    amount(transfers),
                ]),
        ),
    );
}

const cachesSection = () => (cacheLevels.length ? [levelsCard(), suppliersCard(), contendedCard()] : []);
