/* Elements and numbers. All text enters the page as text nodes, never as markup. */

function fill(node, attributes, children) {
    for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
    for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
    return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
    fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

const sum = (items, value = item => item) => items.reduce((total, item) => total + (value(item) || 0), 0);
const most = (items, value = item => item) => items.reduce((top, item) => Math.max(top, value(item) || 0), 0);
const ranked = (items, value) => [...items].sort((a, b) => value(b) - value(a));
const ratio = (part, whole) => (whole ? part / whole : 0);

/* Whole numbers in full, others to three figures. */
function number(value) {
    if (!Number.isFinite(value)) return '–';
    const whole = Number.isInteger(value) || Math.abs(value) >= 100;
    return value.toLocaleString('en-US', whole ? {maximumFractionDigits: 0} : {maximumSignificantDigits: 3});
}

function amount(value, unit = '') {
    const prefixes = ['f', 'p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T', 'P'];
    const rounded = Number(value.toPrecision(3));
    const power = rounded ? Math.floor(Math.log10(Math.abs(rounded)) / 3 + 1e-9) : 0;
    const step = Math.max(unit ? -5 : 0, Math.min(5, power));
    return `${Number((rounded / 1000 ** step).toPrecision(3))} ${prefixes[step + 5]}${unit}`.trim();
}

function percent(share) {
    const digits = (share > 0 && share < 0.0995) || (share > 0.99 && share < 0.9995) ? 1 : 0;
    return share > 0 && share < 0.0005 ? '<0.1%' : `${Number((100 * share).toFixed(digits))}%`;
}

const duration = picoseconds => amount(picoseconds * 1e-12, 's');
const frequency = period => amount(1e12 / period, 'Hz');
const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;

function bytes(size) {
    const step = size ? Math.floor(Math.log2(size) / 10) : 0;
    return `${number(size / 1024 ** step)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'][step]}`;
}

function card(title, note, ...content) {
    return html('div', {class: 'card'}, html('h3', {}, title), html('p', {class: 'note'}, note), content);
}

function wide(node) {
    node.classList.add('wide');
    return node;
}

/* The first column, and those whose heading ends in ":", are text; one without a heading holds meters. */
function table(headings, rows) {
    const kinds = headings.map((name, at) => (!at || name.endsWith(':') ? 'text' : name ? '' : 'bar'));
    return html(
        'table',
        {},
        html(
            'tr',
            {},
            headings.map((name, at) => html('th', {class: kinds[at]}, name.replace(/:$/, ''))),
        ),
        rows.map(row =>
            html(
                'tr',
                {},
                row.map((cell, at) => html('td', {class: kinds[at]}, cell)),
            ),
        ),
    );
}

const tip = html('div', {id: 'tip', hidden: ''});

/* `describe` gets the pointer's place as shares of the node's width and height, and returns text or nothing. */
function withTip(node, describe) {
    node.addEventListener('pointermove', event => {
        const box = node.getBoundingClientRect();
        tip.textContent =
            describe((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height) || '';
        tip.hidden = !tip.textContent;
        tip.style.left = `${Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20)}px`;
        tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
    });
    node.addEventListener('pointerleave', () => (tip.hidden = true));
    return node;
}

/* Buttons that choose what is drawn below them. `views` are pairs of a name and a function that draws. */
function switchable(views) {
    const stage = html('div');
    const buttons = views.map(([name]) => html('button', {type: 'button'}, name));
    const show = chosen => {
        buttons.forEach((button, at) => button.setAttribute('aria-pressed', at === chosen));
        stage.replaceChildren(html('div', {}, views[chosen][1]()));
    };
    buttons.forEach((button, at) => button.addEventListener('click', () => show(at)));
    show(0);
    return [views.length > 1 && html('div', {class: 'choices'}, buttons), stage];
}
