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
        const cuts = (count, size) => [...Array(count).keys()].filter(at => at && at % Number(size) === 0);
        cuts(width, network.settings?.chiplet_width).forEach(x => pen.fillRect(margin + x * cell - 1, top, 2, height * cell));
        cuts(height, network.settings?.chiplet_height).forEach(y => pen.fillRect(margin, top + y * cell - 1, width * cell, 2));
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

/* Where the routers of any other network stand, in any unit. A graph's are in a circle, and so are a dragonfly's, with
 * gaps between its groups. A grid's further dimensions recede, and the rest stand in their rows. */
function placesOf({width, height, settings = {}}) {
    const routers = [...Array(width * height).keys()];
    if (height === 1 || settings.topology === 'dragonfly') {
        const turn = router => (router + (height > 1 ? Math.floor(router / width) : 0)) / ((width + (height > 1)) * height);
        return routers.map(router => [Math.sin(2 * Math.PI * turn(router)), -Math.cos(2 * Math.PI * turn(router))]);
    }
    const listed = (settings.sides?.match(/\d+/g) ?? []).map(Number),
        fits = listed.length > 2 && listed.reduce((all, size) => all * size) === routers.length;
    const sides = fits ? listed : [width, height];
    const step = (size, axis) =>
        axis < 2
            ? [1 - axis, axis]
            : [Math.cos, Math.sin].map(part => (0.75 ** (axis - 1) * part(1.9 - 1.25 * axis)) / (size - 0.4));
    return routers.map(router => {
        const place = [0, 0];
        for (let axis = 0, rest = router; axis < sides.length; rest = Math.floor(rest / sides[axis++]))
            step(sides[axis], axis).forEach((length, part) => (place[part] += length * (rest % sides[axis])));
        return place;
    });
}

/* `linkShade` may be null. */
function graphMap(network, linkShade, routerShade, describe) {
    const side = 460,
        margin = 34,
        round = network.height === 1 || network.settings?.topology === 'dragonfly';
    const loose = placesOf(network),
        count = loose.length;
    const scales = [0, 1].map(part => {
        const least = round ? -1 : loose.reduce((found, place) => Math.min(found, place[part]), 0),
            span = round ? 2 : most(loose, place => place[part]) - least;
        return at => (span ? margin + ((side - 2 * margin) * (at - least)) / span : side / 2);
    });
    const places = loose.map(place => place.map((at, part) => scales[part](at)));
    const dot = Math.max(1.5, Math.min(13, round ? (0.8 * side) / count : side / 4 / Math.max(network.width, network.height)));
    const canvas = canvasOf(side, side, pen => {
        Object.assign(pen, {
            lineWidth: Math.max(1, dot / 3),
            font: '11px sans-serif',
            textAlign: 'center',
            textBaseline: 'middle',
        });
        for (const link of ranked(network.link_peers.keys(), each => -network.link_permille[each])) {
            const from = Math.floor(link / network.ports),
                to = network.link_peers[link];
            const [x, y] = places[from],
                [dx, dy] = [places[to][0] - x, places[to][1] - y];
            const aside = (0.7 * pen.lineWidth) / (Math.hypot(dx, dy) || 1);
            pen.strokeStyle = linkShade ? heat(linkShade(link)) : GREY;
            /* A link along a row or a column bends around the routers that it passes. */
            const [across, down] = [0, 1].map(part => Math.abs(loose[to][part] - loose[from][part]));
            const bend = !round && Math.min(across, down) < 0.01 && across + down > 1.5 ? 0.08 : 0;
            const curve = `q${dx / 2 - dy * bend} ${dy / 2 + dx * bend} ${dx} ${dy}`;
            pen.stroke(new Path2D(`M${x - dy * aside} ${y + dx * aside}${curve}`));
        }
        Object.assign(pen, {lineWidth: 1, strokeStyle: '#8892a0'});
        places.forEach(([x, y], router) => {
            pen.beginPath();
            pen.arc(x, y, dot, 0, 2 * Math.PI);
            pen.fillStyle = heat(routerShade(router));
            pen.fill();
            pen.stroke();
            pen.fillStyle = '#5d6878';
            if (round && router % Math.ceil(count / 48) === 0)
                pen.fillText(router, x + (dot + 11) * loose[router][0], y + (dot + 11) * loose[router][1]);
        });
    });
    return withTip(canvas, (x, y) => {
        const distance = router => Math.hypot(places[router][0] - x * side, places[router][1] - y * side);
        return describe([...places.keys()].reduce((best, router) => (distance(router) < distance(best) ? router : best)));
    });
}
