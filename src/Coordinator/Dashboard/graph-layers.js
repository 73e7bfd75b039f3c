// What a graph's picture is made of, from the back to the front.

import { arrowLabels, arrows, radius } from './arrows.js';
import { count, h } from './dom.js';
import { mostLabelled } from './graph-layout.js';

// In pixels on the screen.
const leastRulerGap = 22;

export function drawEdges(nodes, shown) {
  const leadsDown = edge => nodes[edge.to].depth > nodes[edge.from].depth;
  const back = shown.filter(edge => !leadsDown(edge));
  return [arrows('back', nodes, back), arrows('down', nodes, shown.filter(leadsDown))];
}

export function drawTrace(nodes, { states }) {
  const edges = states.slice(1).map((to, i) => ({ from: states[i], to }));
  const rings = [...new Set(states)].map(id =>
    h('circle.on-trace', { cx: nodes[id].x, cy: nodes[id].y, r: radius + 2 }),
  );
  return [arrows('trace', nodes, edges), rings];
}

export function drawState({ id, kind, x, y }) {
  const classes = `${kind}.${id === 0 ? 'initial' : ''}`;
  return ['deadlock', 'error'].includes(kind)
    ? h(`rect.${classes}`, { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius })
    : h(`circle.${classes}`, { cx: x, cy: y, r: radius });
}

export const drawFocus = (nodes, node, needsLabels) => [
  arrows('incoming', nodes, node.incoming),
  arrows('outgoing', nodes, node.outgoing),
  h('circle', { cx: node.x, cy: node.y, r: radius + 3 }),
  needsLabels && arrowLabels(nodes, node.outgoing.slice(0, mostLabelled)),
];

/** The depths that are in sight. In pixels, depth 0 is at `top`, and the next is `pitch` lower. */
export function drawRuler({ depths, top, pitch, height }) {
  const every = Math.ceil(leastRulerGap / pitch);
  const first = Math.max(0, Math.ceil(-top / pitch / every) * every);
  const marks = [];
  for (let depth = first; depth < depths && top + depth * pitch < height; depth += every)
    marks.push(h('text', { x: 6, y: top + depth * pitch }, depth === 0 ? 'depth 0' : count(depth)));
  return marks;
}
