/* What limits the run. Each rule gives findings with a weight, and the heaviest leads the page. A resource that is
 * busy most of the time outweighs the stalls that it causes; docs/reports.md lists the rules. */

const BUSY = 0.7;

function endingFinding() {
    if (!data.error) return null;
    return {
        weight: 9,
        severe: true,
        title: 'The platform did not run to its end',
        quote: data.error,
        detail: 'The figures below cover the run up to then.',
    };
}

/* The busiest bounds the run, whatever is done to the others. Waits say little, since a buffer in front hides them, so
 * they only settle a near tie. */
function queueFinding(top) {
    const {path, family} = top.component,
        full = top.busy >= BUSY;
    const kin = queues.filter(queue => queue.component.family === family);
    const waiting = among => sum(among, queue => queue.wait * queue.requests);
    const mean = sum(kin, queue => queue.busy) / family.members.length,
        uneven = top.busy > 1.5 * mean;
    const company =
        family.members.length === 1
            ? ''
            : ` The ${number(family.members.length)} of ${family.name} average ${percent(mean)}` +
              (uneven ? ', so this one is a hot spot.' : ', so the load is even.');
    const waited = Number.isFinite(top.wait) ? `, which waited ${number(top.wait)} cycles on average` : '';
    return {
        weight: full ? 1 + top.busy + 0.02 * ratio(waiting(kin), waiting(queues)) : top.busy / 4,
        severe: full,
        section: 'contention',
        title: `${path} (${family.type}) is ${full ? '' : 'the most used, '}busy ${percent(top.busy)} of the time`,
        detail: `It served ${counted(top.requests, 'request')}${waited}.${company}`,
        remedy: !full
            ? ''
            : top.isBus
              ? 'a wider or faster bus, fewer wait states, or a crossbar'
              : uneven
                ? 'spreading its data or its requests over the others'
                : 'more banks, a shorter latency, or caches that send it fewer requests',
    };
}

/* For the busiest of all, and for the busiest of each other family if it is nearly full. */
function queueFindings() {
    const seen = new Set(),
        isNew = ({component}) => !seen.has(component.family) && seen.add(component.family);
    return queues
        .filter((queue, at) => (!at || queue.busy >= BUSY) && isNew(queue))
        .slice(0, 8)
        .map(queueFinding);
}

/* The share by which chance alone can lift the busiest of many links, each of which carried only so many packets. */
function linkNoise(network) {
    const flits = network.link_flits[network.busiest_router * network.ports + network.busiest_port];
    const packets = flits / ratio(network.flits, network.packets);
    return Math.min(1, Math.sqrt((2 * Math.log(network.link_flits.length)) / packets));
}

function saturationFinding(path, network, link, remedy) {
    const delivered = ratio(network.accepted, network.offered);
    return {
        weight: 3,
        severe: true,
        section: 'network',
        remedy: `a lower load, or ${remedy}`,
        title:
            delivered < 0.98
                ? `${path} is saturated: it delivers ${percent(delivered)} of its load`
                : `${path} is saturated in part, at the link ${link}`,
        detail:
            `It accepts ${number(network.accepted)} of ${number(network.offered)} flits a node a cycle, and latency ` +
            `grows with the length of the run. The busiest link, ${link}, is at ${percent(network.utilisation_max)}, ` +
            `and the mean one at ${percent(network.utilisation || 0)}.`,
    };
}

function networkFinding({path, statistics: network}) {
    if (!network.packets) return null;
    const busy = network.utilisation_max || 0;
    const link = linkName(network, network.busiest_router * network.ports + network.busiest_port);
    const latency = network.measured_packets
        ? `Packets take ${number(network.latency_mean)} cycles on average, ` +
          `and 99% take ${number(network.latency_p99)} or less.`
        : 'No packet was measured.';
    if (!hasLinks(network))
        return {weight: 0.01, section: 'network', title: `${path} has no measured contention`, detail: latency};
    const uneven = busy > 2 * network.utilisation;
    const links = `The mean link is busy ${percent(network.utilisation || 0)} of the time.`;
    const remedy = uneven
        ? 'another routing or placement, which spreads the load over more links'
        : 'wider links, more virtual channels or a torus';
    if (network.saturated) return saturationFinding(path, network, link, remedy);
    const noise = linkNoise(network);
    const doubt =
        noise > 0.1
            ? ' So few packets were measured that chance decides which link is the busiest, and makes it look ' +
              'busier; run for longer.'
            : '';
    if (busy / (1 + noise) >= BUSY)
        return {
            weight: 1 + busy,
            severe: true,
            section: 'network',
            remedy,
            detail: `${links} ${latency}`,
            title: `The link ${link} of ${path} is busy ${percent(busy)} of the time`,
        };
    return {
        weight: busy / 4,
        section: 'network',
        title: `The busiest link of ${path}, ${link}, is at ${percent(busy)}`,
        detail: `${links} ${latency} The network keeps up with its load.${doubt}`,
    };
}

function stallFinding() {
    if (!allAwakeCycles) return null;
    const waits = ranked(
        CYCLE_USES.filter(use => use.waits),
        use => coreTotal(use.key),
    );
    const stalled = sum(waits, use => coreTotal(use.key)) / allAwakeCycles;
    const cpi = `The CPI is ${number(allAwakeCycles / coreTotal('instructions'))}.`;
    const subject =
        cores.length > 1 ? ['The cores wait', 'their', 'The cores are'] : ['The core waits', 'its', 'The core is'];
    if (stalled < 0.25)
        return {
            weight: 0.3,
            section: 'cores',
            title: `${subject[2]} limited by ${subject[1]} own instructions`,
            detail: `${cpi} Only ${percent(stalled)} of the waking cycles wait for memory.`,
            remedy: 'a faster clock, more cores, or work on the hottest functions',
        };
    const calm =
        queues.length && queues[0].busy < BUSY
            ? ` No bus or target is more than ${percent(queues[0].busy)} busy over the whole run.`
            : '';
    return {
        weight: 0.25 + stalled / 2,
        section: 'cores',
        remedy: waits[0].remedy,
        title: `${subject[0]} for memory in ${percent(stalled)} of ${subject[1]} waking cycles`,
        detail:
            `${cpi} The largest part, ${percent(coreTotal(waits[0].key) / allAwakeCycles)}, goes to ` +
            `${waits[0].waits}.${calm}`,
    };
}

function sleepFinding() {
    const asleep = ratio(coreTotal('sleep_cycles'), coreTotal('cycles'));
    if (asleep < 0.25) return null;
    const awake = core => ratio(awakeCycles(core.statistics), core.statistics.cycles);
    const [busiest] = ranked(cores, awake),
        uneven = awake(busiest) > 1.5 * (1 - asleep) && awake(busiest) > 0.2;
    return {
        weight: asleep >= 0.5 ? 0.5 + asleep / 2 : asleep / 2,
        section: 'cores',
        title: `${cores.length > 1 ? 'The cores sleep' : 'The core sleeps'} ${percent(asleep)} of the time`,
        detail: uneven
            ? `The work is uneven: ${busiest.path} is awake ${percent(awake(busiest))} of the time.`
            : 'Interrupts or synchronisation set the pace, and not the speed of the cores.',
        remedy: uneven
            ? 'sharing out the serial part, or a larger problem'
            : 'more work between two waits, or fewer cores',
    };
}

function sharingFinding() {
    const line = contendedLines.find(each => each.isFalse),
        share = Math.min(1, ratio(line?.transfers, sum(cores, missesOf)));
    return (
        share >= 0.1 && {
            weight: 0.2,
            section: 'caches',
            title: `False sharing of ${line.variable || line.address} causes ${percent(share)} of the misses`,
        }
    );
}

function functionFinding() {
    const [name, share] = hotFunctions[0] || [];
    return (
        share >= 0.2 &&
        coreTotal('pc_samples') >= 50 && {
            weight: 0.02,
            section: 'cores',
            title: `${percent(share)} of the waking time is in ${name}()`,
        }
    );
}

function findings() {
    const found = [
        endingFinding(),
        ...queueFindings(),
        ...networks.map(networkFinding),
        stallFinding(),
        sleepFinding(),
        sharingFinding(),
        functionFinding(),
    ].filter(Boolean);
    return found.length
        ? ranked(found, finding => finding.weight)
        : [{title: 'Nothing limits this run', detail: 'No core, bus or network reported any work.'}];
}

function verdict() {
    const [first, ...others] = findings();
    return html(
        'div',
        {class: `card verdict ${first.severe ? 'severe' : ''}`},
        html(
            'div',
            {},
            html('div', {class: 'label'}, 'Bottleneck'),
            html('h2', {}, first.title),
            html('p', {}, first.detail),
            first.quote && html('pre', {}, first.quote),
            first.remedy && html('p', {}, html('b', {}, 'Try '), `${first.remedy}.`),
        ),
        others.length > 0 &&
            html(
                'div',
                {},
                html('div', {class: 'label'}, 'Also'),
                html(
                    'ul',
                    {},
                    others
                        .slice(0, 4)
                        .map(({title, section}) => html('li', {}, html('a', {href: `#${section}`}, title))),
                ),
            ),
    );
}
