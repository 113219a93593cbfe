/* The run, as the sections see it. Components are known by their statistics and not by their type, so a plugin's
 * core, bus or network is drawn like ours if it reports the same ones. */

const data = JSON.parse(document.getElementById('data').textContent);
const {result, host} = data.results;
const families = data.outline.families;

const components = families.flatMap(family =>
    family.members.map((path, at) => ({
        path,
        family,
        period: family.periods[at],
        statistics: Object.hasOwn(result.components, path) ? result.components[path] : {},
    })),
);
const componentAt = new Map(components.map(component => [component.path, component]));
const reporting = (...names) => components.filter(({statistics}) => names.every(name => name in statistics));

const cores = reporting('instructions', 'cycles', 'cpi');
const networks = reporting('latency_histogram', 'link_permille', 'router_flits');
const buses = reporting('master_wait_cycles', 'master_transactions');

/* Where a core's cycles go. Those with `waits` are spent waiting for memory, and `remedy` is what to try. */
const CYCLE_USES = [
    {key: 'instructions', name: 'instructions', colour: BLUE},
    {key: 'branch_stalls', name: 'branches', colour: '#6fb1c7'},
    {key: 'execute_stalls', name: 'long operations', colour: '#b5d9e4'},
    {key: 'dependency_stalls', name: 'late results', colour: '#4f9d8b'},
    {key: 'access_stalls', name: 'slow hits', colour: '#a6d3b4'},
    {
        key: 'fetch_stalls',
        name: 'fetches',
        colour: '#8a63b8',
        waits: 'instruction fetches',
        remedy: 'a larger instruction cache, or code nearer to the cores',
    },
    {
        key: 'load_stalls',
        name: 'loads',
        colour: ORANGE,
        waits: 'loads that miss',
        remedy: 'a larger data cache, longer lines, or a faster or nearer memory',
    },
    {
        key: 'store_stalls',
        name: 'stores',
        colour: '#f3c14f',
        waits: 'stores',
        remedy: 'a deeper write buffer, or write-back caches',
    },
    {
        key: 'uncached_stalls',
        name: 'uncached',
        colour: '#e58fb1',
        waits: 'uncached accesses',
        remedy: 'fewer accesses to devices, or faster devices',
    },
    {
        key: 'atomic_stalls',
        name: 'atomics',
        colour: '#c8372d',
        waits: 'atomics',
        remedy: 'fewer locks and barriers, or ones that are spread over more lines',
    },
    {
        key: 'fence_stalls',
        name: 'fences',
        colour: '#7d5038',
        waits: 'fences',
        remedy: 'fewer fences, or a faster path for writes',
    },
    {
        key: 'tlb_stalls',
        name: 'TLB misses',
        colour: '#8c6d4f',
        waits: 'address translation',
        remedy: 'larger TLBs, or larger pages',
    },
    {key: 'host_stalls', name: 'host calls', colour: '#6c9a55', waits: 'host calls', remedy: 'less input and output'},
    {key: 'sleep_cycles', name: 'asleep', colour: GREY},
];
const coreTotal = key => sum(cores, core => core.statistics[key]);
const awakeCycles = statistics => statistics.cycles - (statistics.sleep_cycles || 0);
const allAwakeCycles = sum(cores, core => awakeCycles(core.statistics));

/* Those that take a request at once and queue it inside, such as a DRAM or a cache. */
const ownQueues = new Map(
    reporting('utilisation')
        .filter(({statistics}) => !statistics.target_requests && (statistics.requests || statistics.accesses))
        .map(component => {
            const {requests, accesses, utilisation, wait_cycles} = component.statistics,
                count = requests ?? accesses;
            return [component.path, {component, requests: count, busy: utilisation, wait: ratio(wait_cycles, count)}];
        }),
);

/* What requests queue for: those, a crossbar's other targets, and whole buses. The busiest come first. */
const queues = ranked(
    [
        ...reporting('target_busy_cycles', 'target_requests', 'target_wait_cycles').flatMap(({statistics, period}) =>
            Object.entries(statistics.target_requests)
                .filter(([path]) => componentAt.has(path) && !ownQueues.has(path))
                .map(([path, requests]) => ({
                    component: componentAt.get(path),
                    requests,
                    busy: Math.min(1, ratio(statistics.target_busy_cycles[path] * period, result.time_ps)),
                    wait: ratio(statistics.target_wait_cycles[path], requests),
                })),
        ),
        ...ownQueues.values(),
        ...buses.map(component => ({
            component,
            isBus: true,
            requests: component.statistics.transactions,
            busy: component.statistics.utilisation,
            wait: component.statistics.wait_mean || 0,
        })),
    ].filter(queue => queue.requests),
    queue => queue.busy,
);

/* Pairs of a function and its share of the samples, the hottest first. */
const hotFunctions = (() => {
    const samples = new Map();
    for (const core of cores)
        for (const [name, count] of Object.entries(core.statistics.hot_functions || {}))
            samples.set(name, (samples.get(name) || 0) + count);
    const all = coreTotal('pc_samples');
    return ranked([...samples], ([, count]) => count).map(([name, count]) => [name, ratio(count, all)]);
})();

const DIRECTIONS = [
    ['+x', 1, 0],
    ['−x', -1, 0],
    ['+y', 0, 1],
    ['−y', 0, -1],
];
const isGraph = network => network.link_peers.length > 0;
const hasLinks = network => network.link_permille.length > 0 && network.utilisation_max > 0;

function routerName(network, router) {
    return isGraph(network) ? `router ${router}` : `(${router % network.width}, ${Math.floor(router / network.width)})`;
}

/* The router that a link leads to, or its own if it leads to a terminal. */
function linkPeer(network, link) {
    const {width, height, ports} = network,
        router = Math.floor(link / ports);
    if (isGraph(network)) return network.link_peers[link];
    const [, dx, dy] = DIRECTIONS[link % ports] || ['', 0, 0];
    return ((Math.floor(router / width) + dy + height) % height) * width + (((router % width) + dx + width) % width);
}

function linkName(network, link) {
    const router = Math.floor(link / network.ports),
        peer = linkPeer(network, link);
    return `${routerName(network, router)} → ${peer === router ? 'its terminal' : routerName(network, peer)}`;
}
