import { compact, count, duration, h } from './dom.js';

const width = 320;
const height = 110;
const top = 14;

/** A card with the curve of some [seconds, value] points. */
export function chart(title, points) {
  const end = Math.max(1, points.at(-1)?.[0] ?? 0);
  const peak = Math.max(1, ...points.map(([, value]) => value));
  const places = points.map(([time, value]) => [(time / end) * width, height - (value / peak) * (height - top - 2)]);
  const curve = places.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join('L');
  return h(
    'section.card',
    h('div.row', h('h2', title), h('span.aside', count(points.at(-1)?.[1] ?? 0))),
    h(
      'svg.chart',
      { viewBox: `0 0 ${width} ${height + 16}`, role: 'img', 'aria-label': `${title} over time` },
      [top, height].map(y => h('line.axis', { x1: 0, x2: width, y1: y, y2: y })),
      places.length > 1 && [
        h('path.area', { d: `M${places[0][0]},${height}L${curve}V${height}Z` }),
        h('path.curve', { d: `M${curve}` }),
      ],
      h('text', { x: 0, y: top - 4 }, compact(peak)),
      h('text', { x: 0, y: height + 13 }, '0'),
      h('text', { x: width, y: height + 13, 'text-anchor': 'end' }, duration(end)),
    ),
  );
}
