/** Draws one pool's history into an svg element, ending at the application's time `now`. */
function drawChart(svg, pool, now) {
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [34, width - 4, 18, height - 20];
  const minutes = Math.min(5, Math.max(1, Math.ceil((now - (pool.history[0]?.time ?? now)) / 60e3)));
  const start = now - minutes * 60e3;
  const samples = [...pool.history.filter((sample) => sample.time >= start), { time: now, ...pool.counts }];
  const peak = Math.max(pool.counts.maxSize, ...samples.flatMap((s) => [s.active, s.idle, s.waiting]));
  const magnitude = 10 ** Math.max(0, Math.floor(Math.log10(peak / 4)));
  const step = [1, 2, 5, 10].map((factor) => factor * magnitude).find((size) => size * 5 >= peak);
  const ceiling = Math.ceil(peak / step) * step;
  const x = (time) => left + ((right - left) * (Math.max(time, start) - start)) / (now - start);
  const y = (value) => bottom - ((bottom - top) * value) / ceiling;

  const shapes = [];
  function add(name, attributes, text = '') {
    const shape = document.createElementNS(svg.namespaceURI, name);
    Object.entries(attributes).forEach(([key, value]) => shape.setAttribute(key, value));
    shape.textContent = text;
    shapes.push(shape);
  }

  for (let value = 0; value <= ceiling; value += step) {
    add('line', { x1: left, x2: right, y1: y(value), y2: y(value) });
    add('text', { x: left - 8, y: y(value) + 4, 'text-anchor': 'end' }, value);
  }
  const tick = width < 560 ? minutes * 30 : minutes === 1 ? 15 : minutes === 2 ? 30 : 60;
  for (let ago = 0; ago <= minutes * 60; ago += tick) {
    const label = ago === 0 ? 'now' : ago % 60 ? `${ago} s ago` : `${ago / 60} min ago`;
    const anchor = ago === 0 ? 'end' : ago === minutes * 60 ? 'start' : 'middle';
    add('text', { x: x(now - ago * 1e3), y: height - 4, 'text-anchor': anchor }, label);
  }
  for (const outage of pool.outages.filter((each) => (each.end ?? now) > start)) {
    const [from, to] = [x(outage.start), x(outage.end ?? now)];
    add('rect', { class: 'outage', x: from, y: top, width: Math.max(2, to - from), height: bottom - top });
    add('text', { class: 'outage', x: Math.min(from, right - 44), y: top - 5 }, 'outage');
  }
  const limit = y(pool.counts.maxSize);
  add('line', { class: 'limit', x1: left, x2: right, y1: limit, y2: limit });
  add('text', { x: left + 2, y: limit - 5 }, `max-size ${pool.counts.maxSize}`);
  for (const series of ['idle', 'waiting', 'active']) {
    const points = samples.map((sample) => `${x(sample.time)},${y(sample[series])}`).join(' ');
    if (series !== 'idle') {
      add('polygon', { class: series, points: `${x(samples[0].time)},${bottom} ${points} ${right},${bottom}` });
    }
    add('polyline', { class: series, points });
  }
  svg.replaceChildren(...shapes);
}

