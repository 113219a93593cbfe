/* The regions of the run, and its timeline. */

const MOST_COLUMNS = 1200;

function regionsCard() {
    const total = (region, name) => sum(Object.values(region.components), each => each[name]);
    const share = (region, part, ...whole) => {
        const count = sum(whole, name => total(region, name));
        return count ? percent(total(region, part) / count) : '';
    };
    const awake = region =>
        sum(Object.values(region.components), each => 'cpi' in each && each.cycles - each.sleep_cycles);
    const columns = [
        ['region', (_, name) => name],
        ['', region => meter([[ratio(region.time_ps, result.time_ps), BLUE]])],
        ['time', region => duration(region.time_ps)],
        ['first open', region => duration(region.start_ps)],
        ['entries', region => number(region.entries)],
        cores.length > 0 && ['instructions', region => amount(region.instructions)],
        cores.length > 0 && ['CPI', region => (region.instructions ? number(awake(region) / region.instructions) : '')],
        cores.length > 0 && ['data misses', region => share(region, 'dcache_misses', 'loads', 'stores')],
        result.noc && ['flits', region => amount(region.noc.flits)],
        result.energy && ['energy', region => amount(region.energy.total_j, 'J')],
    ].filter(Boolean);
    return wide(
        card(
            'Regions',
            'Each counts all that the platform did while it was open. The other sections are of the whole run.',
            table(
                columns.map(([heading]) => heading),
                Object.entries(result.regions).map(([name, region]) => columns.map(([, cell]) => cell(region, name))),
            ),
        ),
    );
}

/* Where intervals outnumber the pixels, a column shows the mean of several. */
function timelineCard(name, at) {
    const {rows} = data.timeline,
        step = Math.ceil(rows.length / MOST_COLUMNS);
    const columns = Array.from({length: Math.ceil(rows.length / step)}, (_, index) => {
        const part = rows.slice(index * step, (index + 1) * step),
            known = part.filter(row => row[at + 2] !== null);
        const value = ratio(
            sum(known, row => row[at + 2]),
            known.length,
        );
        return {from: part[0][0], to: part.at(-1)[1], values: [value]};
    });
    const text = value => (name.endsWith('_j') ? amount(value, 'J') : value < 1000 ? number(value) : amount(value));
    return card(
        name,
        `In each interval of ${duration(rows[0][1])}.`,
        columnChart({
            columns,
            colours: [BLUE],
            xText: duration,
            yText: text,
            marks: Object.entries(result.regions || {})
                .map(([label, region]) => [region.start_ps, label])
                .sort((a, b) => a[0] - b[0]),
            describe: ({from, to, values}) => `${duration(from)} to ${duration(to)}: ${text(values[0])}`,
        }),
    );
}

const regionsSection = () => (result.regions ? [regionsCard()] : []);
const timelineSection = () => (data.timeline.rows?.length ? data.timeline.columns.map(timelineCard) : []);
