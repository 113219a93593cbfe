/* Bars, legends and charts. */

const BLUE = '#2b7a98',
    ORANGE = '#e8833a',
    GREY = '#d5dae1';
const HALF_WIDTH = 555,
    FULL_WIDTH = 1158;

/* Pale to dark, and steadily so, which keeps it readable in grey and to the colour-blind. */
const HEAT = [
    [246, 243, 232],
    [251, 214, 132],
    [243, 146, 66],
    [208, 62, 66],
    [126, 28, 104],
    [40, 14, 72],
];

function heat(share) {
    const place = Math.max(0, Math.min(1, share)) * (HEAT.length - 1);
    const low = Math.min(HEAT.length - 2, Math.floor(place));
    return `rgb(${HEAT[low].map((part, at) => Math.round(part + (HEAT[low + 1][at] - part) * (place - low)))})`;
}

function heatScale(top) {
    const gradient = `linear-gradient(to right, ${HEAT.map(colour => `rgb(${colour})`)})`;
    return html('div', {class: 'legend scale'}, '0', html('i', {style: `background: ${gradient}`}), top);
}

const busyColour = share => (share >= 0.85 ? '#c8372d' : share >= 0.6 ? ORANGE : BLUE);

/* `parts` are pairs of a share and a colour. */
function meter(parts, kind = '') {
    return html(
        'div',
        {class: `meter ${kind}`},
        parts.map(([share, colour]) => html('div', {style: `width: ${100 * share}%; background: ${colour}`})),
    );
}

function legend(entries) {
    return html(
        'div',
        {class: 'legend'},
        entries.map(([name, colour]) => html('span', {}, html('i', {style: `background: ${colour}`}), name)),
    );
}

/* About `count` round numbers from 0 to `top` or just past it. */
function ticks(top, count) {
    const rough = (top || 1) / count,
        power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find(factor => factor * power >= rough);
    return Array.from({length: Math.ceil((top || 1) / step - 1e-9) + 1}, (_, at) => at * step);
}

/* Labels under the middles of columns 0 to `count` - 1; no more than `room` of them. */
function indexTicks(count, room) {
    const places = count <= room ? [...Array(count).keys()] : ticks(count, room / 2).filter(at => at < count);
    return places.map(at => [at + 0.5, number(at)]);
}

/* Stacked columns over a numeric axis. A column is {from, to, values}, with a value for each colour; `marks` are
 * pairs of a place and a name. `describe` gives a column's tooltip. */
function columnChart({
    columns,
    colours,
    xText,
    yText,
    describe,
    xTicks,
    marks = [],
    gap = 0,
    width = HALF_WIDTH,
    height = 200,
    yTop = most(columns, column => sum(column.values)),
}) {
    const left = 56,
        right = width - 26,
        top = marks.length ? 18 : 8,
        bottom = height - 22;
    const xEnd = most(columns, column => column.to) || 1,
        yTicks = ticks(yTop, 4),
        yEnd = yTicks.at(-1);
    const x = value => left + ((right - left) * value) / xEnd,
        y = value => bottom - ((bottom - top) * value) / yEnd;
    const bar = (column, layer) => {
        const below = sum(column.values.slice(0, layer)),
            inset = (gap * (column.to - column.from)) / 2;
        const from = x(column.from + inset),
            to = Math.max(from + 1, x(column.to - inset));
        return column.values[layer] > 0
            ? `M${from.toFixed(2)} ${y(below).toFixed(1)}H${to.toFixed(2)}` +
                  `V${y(below + column.values[layer]).toFixed(1)}H${from.toFixed(2)}z`
            : '';
    };
    const labels =
        xTicks ||
        ticks(xEnd, width / 90)
            .filter(at => at <= xEnd)
            .map(at => [at, xText(at)]);
    const roomy = marks.filter(([at], index) => !index || x(at) - x(marks[index - 1][0]) > 34);
    const chart = svg(
        'svg',
        {class: 'chart', viewBox: `0 0 ${width} ${height}`, width, height, role: 'img'},
        yTicks.map(at => [
            svg('path', {d: `M${left} ${y(at)}H${right}`, stroke: at ? '#edf0f3' : '#aab2bd'}),
            svg('text', {x: left - 6, y: y(at) + 4, 'text-anchor': 'end'}, yText(at)),
        ]),
        colours.map((colour, layer) =>
            svg('path', {
                d: columns.map(column => bar(column, layer)).join(''),
                fill: colour,
                'shape-rendering': 'crispEdges',
            }),
        ),
        labels.map(([at, text]) => svg('text', {x: x(at), y: height - 6, 'text-anchor': 'middle'}, text)),
        roomy.map(([at, name]) => [
            svg('path', {d: `M${x(at)} ${top - 3}V${bottom}`, stroke: '#1c2430', 'stroke-dasharray': '3 3'}),
            svg('text', {x: x(at), y: top - 7, 'text-anchor': 'middle'}, name),
        ]),
    );
    return withTip(chart, share => {
        const at = ((share * width - left) / (right - left)) * xEnd;
        const column = columns.find(each => each.from <= at && at < each.to);
        return column && describe(column);
    });
}

/* The last latency of the bucket in which `share` of the counts is reached. Buckets are [from, to, count]. */
function percentile(buckets, share) {
    let left = share * sum(buckets, bucket => bucket[2]);
    return (buckets.find(bucket => (left -= bucket[2]) <= 0) || buckets.at(-1))[1] - 1;
}

/* Buckets are spread over equal bins, so that wide ones do not tower. The rarest thousandth is cut off. */
function histogram(buckets, noun, marks) {
    const total = sum(buckets, bucket => bucket[2]),
        end = (percentile(buckets, 0.999) + 1) * 1.08;
    const step = Math.ceil(end / 110);
    const columns = Array.from({length: Math.ceil(end / step)}, (_, at) => {
        const from = at * step,
            to = from + step;
        const inside = ([low, high, count]) =>
            (count * Math.max(0, Math.min(to, high) - Math.max(from, low))) / (high - low);
        return {from, to, values: [sum(buckets, inside) / total]};
    });
    const span = ({from, to}) => (step > 1 ? `${number(from)} to ${number(to - 1)}` : number(from));
    return columnChart({
        columns,
        colours: [BLUE],
        gap: columns.length < 60 ? 0.15 : 0,
        yText: percent,
        xTicks: ticks(end, 6)
            .filter(at => at < end && Number.isInteger(at))
            .map(at => [at + 0.5, amount(at)]),
        marks: marks.map(([at, name]) => [at + 0.5, name]),
        describe: column => `${span(column)} cycles: ${percent(column.values[0])} of the ${noun}`,
    });
}
