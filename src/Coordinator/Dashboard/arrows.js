// The shapes of a graph's transitions.

import { h } from './dom.js';

export const radius = 8;

const headLength = 9;
const headWidth = 3.5;
const longestLabel = 32;

const at = ({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`;

function towards(from, to, length) {
  const share = length / Math.hypot(to.x - from.x, to.y - from.y);
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function head(tip, from) {
  const base = towards(tip, from, headLength);
  const share = headWidth / headLength;
  const side = { x: (tip.y - base.y) * share, y: (base.x - tip.x) * share };
  const [left, right] = [1, -1].map(sign => ({ x: base.x + sign * side.x, y: base.y + sign * side.y }));
  return `M${at(left)}L${at(tip)}L${at(right)}`;
}

function loopAt(node) {
  const [upper, lower] = [-26, 26].map(rise => ({ x: node.x + 46, y: node.y + rise }));
  const tip = towards(node, lower, radius + 2);
  const path = `M${at(towards(node, upper, radius))}C${at(upper)} ${at(lower)} ${at(tip)}${head(tip, lower)}`;
  return { path, label: { x: node.x + 42, y: node.y, 'text-anchor': 'start' } };
}

/** One that leads down is straight. Any other bows out, and opposite ones to opposite sides. */
function shapeOf(from, to) {
  if (from === to) return loopAt(from);
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const bow = to.depth > from.depth ? 0 : 0.15 + 40 / length;
  const bend = { x: (from.x + to.x) / 2 + (to.y - from.y) * bow, y: (from.y + to.y) / 2 + (from.x - to.x) * bow };
  const tip = towards(to, bend, radius + 2);

  // Past the middle, where arrows from one state have parted, and those of a pair are at different heights.
  const along = (a, b, c) => 0.16 * a + 0.48 * b + 0.36 * c;
  const side = bow > 0 && from.depth !== to.depth ? Math.sign(to.y - from.y) : 0;
  const anchor = ['end', 'middle', 'start'][side + 1];
  const label = { x: along(from.x, bend.x, to.x) + 5 * side, y: along(from.y, bend.y, to.y), 'text-anchor': anchor };
  return { path: `M${at(towards(from, bend, radius))}Q${at(bend)} ${at(tip)}${head(tip, bend)}`, label };
}

/** Many arrows as one element, which a browser draws far faster. */
export const arrows = (kind, nodes, edges) =>
  h(`path.${kind}`, { d: edges.map(edge => shapeOf(nodes[edge.from], nodes[edge.to]).path).join('') });

export function arrowLabels(nodes, edges) {
  const parallel = Map.groupBy(edges, edge => `${edge.from} ${edge.to}`);
  return [...parallel.values()].map(group => {
    const text = group.map(edge => edge.label).join(', ');
    const shown = text.length > longestLabel ? `${text.slice(0, longestLabel)}…` : text;
    return h('text.label', shapeOf(nodes[group[0].from], nodes[group[0].to]).label, shown);
  });
}
