/* Uses each framed report as a person would: presses every button, opens every list and points at every chart.
 * Then replaces the page with one line for each report: its sections, its verdict and all the text that it showed. */

function visit(frame) {
    const page = frame.contentDocument,
        errors = [],
        texts = new Set();
    frame.contentWindow.onerror = message => errors.push(message);
    const look = () => {
        for (const chart of page.querySelectorAll('canvas, svg.chart')) {
            const box = chart.getBoundingClientRect();
            chart.dispatchEvent(
                new PointerEvent('pointermove', {clientX: box.x + box.width * 0.6, clientY: box.y + box.height * 0.6}),
            );
            texts.add(`tip: ${page.getElementById('tip').textContent}`);
            if (/NaN|Infinity/.test(chart.outerHTML)) errors.push('a chart has no place for something');
        }
        for (const row of page.querySelectorAll('header, tr, h3, p, pre, .legend, .tiles .card'))
            texts.add(row.innerText);
    };
    look();
    for (let at = 0; at < page.querySelectorAll('button').length; at++) {
        page.querySelectorAll('button')[at].click();
        look();
    }
    for (const details of page.querySelectorAll('details')) {
        details.open = true;
        details.dispatchEvent(new Event('toggle'));
    }
    look();
    const sections = [...page.querySelectorAll('section')].map(section => section.id);
    errors.push(...[...page.querySelectorAll('.broken, img')].map(node => node.outerHTML));
    return [
        `errors: ${errors.join('; ') || 'none'}`,
        `sections: ${sections.join(' ')}`,
        `verdict: ${page.querySelector('h2').textContent}`,
        ...texts,
    ]
        .join(' | ')
        .replace(/\s+/g, ' ');
}

addEventListener('load', () => {
    const lines = [...document.querySelectorAll('iframe')].map(frame => `${frame.name} | ${visit(frame)}`);
    document.body.textContent = `\n${lines.join('\n')}\n`;
});
