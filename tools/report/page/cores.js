/* CPI, stalls and the hottest functions. */

/* A pair of instructions uses one cycle. */
const cyclesFor = (group, use) =>
    sum(group, ({statistics}) => (statistics[use.key] || 0) - (use.key === 'instructions' ? statistics.paired || 0 : 0));
const usedCycleUses = () => CYCLE_USES.filter(use => cyclesFor(cores, use) > 0);

/* With more cores than there is room for, a column is the sum of its neighbours. */
function coreColumns(uses, scale) {
    const each = Math.ceil(cores.length / 512);
    return Array.from({length: Math.ceil(cores.length / each)}, (_, at) => {
        const group = cores.slice(at * each, (at + 1) * each);
        const total = key => sum(group, core => core.statistics[key]);
        return {
            from: at * each,
            to: at * each + group.length,
            group,
            values: uses.map(use => ratio(cyclesFor(group, use), total(scale))),
        };
    });
}

function coreChart(uses, scale, show, yTop) {
    const names = group => (group.length > 1 ? `${group[0].path} to ${group.at(-1).path}` : group[0].path);
    return columnChart({
        columns: coreColumns(uses, scale),
        colours: uses.map(use => use.colour),
        yText: show,
        yTop,
        width: FULL_WIDTH,
        gap: cores.length < 4 ? 0.7 : cores.length <= 128 ? 0.2 : 0,
        xTicks: indexTicks(cores.length, 32),
        describe: ({group, values}) =>
            [names(group), ...uses.map((use, at) => values[at] > 0 && `${use.name}: ${show(values[at])}`)]
                .filter(Boolean)
                .join('\n'),
    });
}

function cyclesCard() {
    const uses = usedCycleUses(),
        share = use => ratio(cyclesFor(cores, use), coreTotal('cycles'));
    const awake = uses.filter(use => use.key !== 'sleep_cycles');
    return wide(
        card(
            'Where the cycles go',
            `All together, then ${cores.length > 1 ? 'core by core' : 'as CPI'}.`,
            meter(
                uses.map(use => [share(use), use.colour]),
                'tall',
            ),
            legend(uses.map(use => [`${use.name} ${percent(share(use))}`, use.colour])),
            switchable([
                ['CPI', () => coreChart(awake, 'instructions', number)],
                ['Share of the time', () => coreChart(uses, 'cycles', percent, 1)],
            ]),
        ),
    );
}

/* A core that only started and went to sleep has a high CPI that means nothing. */
function slowestCard() {
    const least = most(cores, core => core.statistics.instructions) / 1000;
    const working = cores.filter(core => core.statistics.instructions >= least);
    const shown = ranked(working, core => core.statistics.cpi || 0).slice(0, 10);
    return card(
        shown.length < cores.length ? 'The cores with the highest CPI' : 'Cores by CPI',
        'Misses are for each instruction, and for each load or store.',
        table(
            ['core', 'instructions', 'CPI', 'I-misses', 'D-misses', 'asleep'],
            shown.map(({path, statistics}) => [
                path,
                amount(statistics.instructions),
                number(statistics.cpi),
                percent(statistics.icache_miss_rate || 0),
                percent(statistics.dcache_miss_rate || 0),
                percent(ratio(statistics.sleep_cycles || 0, statistics.cycles)),
            ]),
        ),
    );
}

function functionsCard() {
    const title = 'Hottest guest functions';
    if (!hotFunctions.length)
        return card(
            title,
            'None were sampled: the run is short, the program has no symbols, or this model takes no samples.',
        );
    return card(
        title,
        `From ${counted(coreTotal('pc_samples'), 'sample')} of the pc, taken while awake.`,
        table(
            ['function', '', 'share'],
            hotFunctions
                .slice(0, 10)
                .map(([name, share]) => [html('code', {}, name), meter([[share, BLUE]]), percent(share)]),
        ),
    );
}

const coresSection = () => (cores.length ? [cyclesCard(), slowestCard(), functionsCard()] : []);
