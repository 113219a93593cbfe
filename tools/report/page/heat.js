/* Maps of a network. They are canvases, since a large mesh has hundreds of thousands of links. */

function canvasOf(width, height, draw) {
    const sharpness = Math.max(2, Math.ceil(devicePixelRatio));
    const canvas = html('canvas', {width: width * sharpness, height: height * sharpness, style: `width: ${width}px`});
    const pen = canvas.getContext('2d');
    pen.scale(sharpness, sharpness);
    draw(pen);
    return canvas;
}

/* Calls `drawCell(pen, router, x, y, size)` for each router of a grid, and numbers the rows and columns. */
function gridMap(network, drawCell, describe, blend = 'source-over') {
    const {width, height} = network,
        margin = 30;
    const fit = Math.min(72, (HALF_WIDTH - margin - 6) / Math.max(width, height));
    const cell = fit > 2 ? Math.floor(2 * fit) / 2 : fit;
    const across = Math.ceil(margin + 6 + width * cell),
        down = Math.ceil(margin + height * cell);
    const top = margin - 8,
        numbered = count =>
            ticks(count, Math.max(1, (count * cell) / 44)).filter(at => at < count && Number.isInteger(at));
    const canvas = canvasOf(across, down, pen => {
        pen.globalCompositeOperation = blend;
        for (let router = 0; router < width * height; router++)
            drawCell(pen, router, margin + (router % width) * cell, top + Math.floor(router / width) * cell, cell);
        Object.assign(pen, {
            fillStyle: '#5d6878',
            font: '11px sans-serif',
            textAlign: 'center',
            textBaseline: 'middle',
        });
        numbered(width).forEach(x => pen.fillText(x, margin + (x + 0.5) * cell, 8));
        numbered(height).forEach(y => pen.fillText(y, 11, top + (y + 0.5) * cell));
    });
    return withTip(canvas, (shareX, shareY) => {
        const x = Math.floor((shareX * across - margin) / cell),
            y = Math.floor((shareY * down - top) / cell);
        return x >= 0 && x < width && y >= 0 && y < height && describe(y * width + x);
    });
}

/* `shade` gives a router's share of the scale. */
function cellMap(network, shade, describe) {
    return gridMap(
        network,
        (pen, router, x, y, size) => {
            const gap = size >= 8 ? Math.max(0.5, size / 24) : 0;
            pen.fillStyle = heat(shade(router));
            pen.fillRect(x, y, size - gap, size - gap);
        },
        describe,
    );
}

/* Two lanes between neighbours, keeping to the right. A router shows its link to its terminals. Where there is no
 * room for routers, the lanes join up, and only a router whose terminal's link is its busiest is drawn. */
function laneMap(network, shade, terminalShade, describe) {
    const {width, height, ports} = network;
    return gridMap(
        network,
        (pen, router, x, y, size) => {
            const roomy = size >= 20,
                half = size * (roomy ? 0.18 : 0.3),
                gap = roomy ? 0.5 : 0;
            const lane = roomy ? half - 1.5 : Math.round(0.5 * size) / 2,
                near = roomy ? half + 1 : 0;
            const column = router % width,
                row = Math.floor(router / width),
                cx = x + size / 2,
                cy = y + size / 2;
            DIRECTIONS.forEach(([, dx, dy], port) => {
                const wraps = column + dx < 0 || column + dx >= width || row + dy < 0 || row + dy >= height;
                if (wraps && !network.link_flits[router * ports + port]) return;
                const length = (wraps ? size / 2 + 4 : size - near) - near;
                pen.fillStyle = heat(shade(router * ports + port));
                if (dx) pen.fillRect(cx + dx * near, cy + dx * gap, dx * length, dx * lane);
                else pen.fillRect(cx - dy * gap, cy + dy * near, -dy * lane, dy * length);
            });
            if (!roomy && DIRECTIONS.some((_, port) => shade(router * ports + port) >= terminalShade(router))) return;
            Object.assign(pen, {fillStyle: heat(terminalShade(router)), strokeStyle: '#8892a0', lineWidth: 0.6});
            pen.fillRect(cx - half, cy - half, 2 * half, 2 * half);
            pen.strokeRect(cx - half, cy - half, 2 * half, 2 * half);
        },
        describe,
        'darken',
    );
}

/* A graph has no coordinates, so its routers stand in a circle, unless they have rows. `linkShade` may be null. */
function circleMap(network, linkShade, routerShade, describe) {
    const count = network.router_flits.length,
        side = 460,
        radius = side / 2 - 34;
    /* Routers that have rows, such as the levels of a tree, stand in them. */
    const {width, height} = network,
        rows = height > 1;
    const dot = Math.max(1.5, Math.min(13, rows ? side / 4 / Math.max(width, height) : (2.4 * radius) / count));
    const place = (router, reach = radius) =>
        rows
            ? [(side * ((router % width) + 1)) / (width + 1), (side * (Math.floor(router / width) + 1)) / (height + 1)]
            : [
                  side / 2 + reach * Math.sin((2 * Math.PI * router) / count),
                  side / 2 - reach * Math.cos((2 * Math.PI * router) / count),
              ];
    const canvas = canvasOf(side, side, pen => {
        Object.assign(pen, {
            lineWidth: Math.max(1, dot / 3),
            font: '11px sans-serif',
            textAlign: 'center',
            textBaseline: 'middle',
        });
        for (const link of ranked(network.link_peers.keys(), each => -network.link_permille[each])) {
            const [x, y] = place(Math.floor(link / network.ports)),
                [toX, toY] = place(network.link_peers[link]);
            const aside = (0.7 * pen.lineWidth) / (Math.hypot(toX - x, toY - y) || 1);
            pen.strokeStyle = linkShade ? heat(linkShade(link)) : GREY;
            /* A link along a row or a column bends around the routers that it passes. */
            const [dx, dy] = [toX - x, toY - y],
                bend = rows && !(dx && dy) ? 0.12 : 0;
            const curve = `q${dx / 2 - dy * bend} ${dy / 2 + dx * bend} ${dx} ${dy}`;
            pen.stroke(new Path2D(`M${x - dy * aside} ${y + dx * aside}${curve}`));
        }
        Object.assign(pen, {lineWidth: 1, strokeStyle: '#8892a0'});
        for (let router = 0; router < count; router++) {
            pen.beginPath();
            pen.arc(...place(router), dot, 0, 2 * Math.PI);
            pen.fillStyle = heat(routerShade(router));
            pen.fill();
            pen.stroke();
            pen.fillStyle = '#5d6878';
            if (!rows && router % Math.ceil(count / 48) === 0)
                pen.fillText(router, ...place(router, radius + dot + 11));
        }
    });
    const nearest = (at, size) => Math.max(0, Math.min(size - 1, Math.round(at * (size + 1)) - 1));
    return withTip(canvas, (x, y) =>
        describe(
            rows
                ? nearest(y, height) * width + nearest(x, width)
                : (Math.round((Math.atan2(x - 0.5, 0.5 - y) / 2 / Math.PI) * count) + count) % count,
        ),
    );
}
