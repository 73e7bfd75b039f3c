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

// In the order in which they are tried. The first lies past the middle, where arrows from one state have parted.
const sharesForLabel = [0.6, 0.45, 0.72, 0.33, 0.82, 0.22];
const letterWidth = 7.3;
const lineHeight = 15;

function loopAt(node) {
  const [upper, lower] = [-26, 26].map(rise => ({ x: node.x + 46, y: node.y + rise }));
  const tip = towards(node, lower, radius + 2);
  const path = `M${at(towards(node, upper, radius))}C${at(upper)} ${at(lower)} ${at(tip)}${head(tip, lower)}`;
  return { path, placeAt: () => ({ x: node.x + 42, y: node.y, side: 1 }) };
}

/**
 * One that leads down is straight. Any other bows out, and opposite ones to opposite sides. `placeAt` gives a place for
 * its label, some share of the way along. The label lies to the `side` of that: -1 is left, and 0 over it.
 */
function shapeOf(from, to) {
  if (from === to) return loopAt(from);
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const bow = to.depth > from.depth ? 0 : 0.15 + 40 / length;
  const bend = { x: (from.x + to.x) / 2 + (to.y - from.y) * bow, y: (from.y + to.y) / 2 + (from.x - to.x) * bow };
  const tip = towards(to, bend, radius + 2);

  const side = bow > 0 && from.depth !== to.depth ? Math.sign(to.y - from.y) : 0;
  const along = (axis, t) => (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * bend[axis] + t ** 2 * to[axis];
  const placeAt = share => ({ x: along('x', share) + 5 * side, y: along('y', share), side });
  return { path: `M${at(towards(from, bend, radius))}Q${at(bend)} ${at(tip)}${head(tip, bend)}`, placeAt };
}

/** Many arrows as one element, which a browser draws far faster. */
export const arrows = (kind, nodes, edges) =>
  h(`path.${kind}`, { d: edges.map(edge => shapeOf(nodes[edge.from], nodes[edge.to]).path).join('') });

const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

/** Each takes the first place along its arrow that is free, or else the nearest above or below one. */
export function arrowLabels(nodes, edges) {
  const ends = new Set(edges.flatMap(edge => [nodes[edge.from], nodes[edge.to]]));
  const taken = [...ends].map(({ x, y }) => ({ x, y, width: 2 * radius, height: 2 * radius }));
  const parallel = Map.groupBy(edges, edge => `${edge.from} ${edge.to}`);
  return [...parallel.values()].map(group => {
    const text = group.map(edge => edge.label).join(', ');
    const shown = text.length > longestLabel ? `${text.slice(0, longestLabel)}…` : text;
    const width = (shown.length + 1) * letterWidth;
    const places = sharesForLabel.map(shapeOf(nodes[group[0].from], nodes[group[0].to]).placeAt);
    const boxes = [0, -1, 1, -2, 2].flatMap(lines =>
      places.map(({ x, y, side }) => ({
        x: x + (side * width) / 2,
        y: y + lines * lineHeight,
        width,
        height: lineHeight,
      })),
    );
    const box = boxes.find(each => !taken.some(other => overlap(each, other))) ?? boxes[0];
    taken.push(box);
    return h('text.label', { x: box.x, y: box.y, 'text-anchor': 'middle' }, shown);
  });
}
