// Ranks a graph's states in rows by their depth, each near the states that it is joined to.

const sweeps = 4;
const leastSpacing = 34;

// Up to so many transitions, there is room for all their labels.
export const mostLabelled = 40;

// With more, only a shortest way to each state is drawn at first.
export const mostDrawn = 1500;

/** Each state with its transitions, its depth, and the transition by which a shortest way comes to it. */
function statesOf({ states, transitions }) {
  const nodes = states.map((caption, id) => ({ id, caption, outgoing: [], incoming: [] }));
  for (const edge of transitions) {
    nodes[edge.from].outgoing.push(edge);
    nodes[edge.to].incoming.push(edge);
  }

  nodes[0].depth = 0;
  const queue = [nodes[0]];
  for (const node of queue) {
    for (const edge of node.outgoing) {
      if (nodes[edge.to].depth === undefined)
        queue.push(Object.assign(nodes[edge.to], { depth: node.depth + 1, way: edge }));
    }
  }
  return { nodes, reached: queue };
}

/** Sorts a row by where the neighbours of its states lie. A place is from 0 at the left to 1 at the right. */
function sortRow(row, neighboursOf) {
  for (const node of row) {
    const neighbours = neighboursOf(node);
    const sum = neighbours.reduce((total, other) => total + other.place, 0);
    node.pull = neighbours.length > 0 ? sum / neighbours.length : node.place;
  }
  row.sort((a, b) => a.pull - b.pull);
  row.forEach((node, i) => (node.place = (i + 0.5) / row.length));
}

/** Returns the width. A short row is spread out a little. */
function placeInRows(nodes, rows, isLabelled) {
  const above = node => node.incoming.map(edge => nodes[edge.from]).filter(other => other.depth === node.depth - 1);
  const below = node => node.outgoing.map(edge => nodes[edge.to]).filter(other => other.depth === node.depth + 1);
  for (const row of rows) row.forEach((node, i) => (node.place = (i + 0.5) / row.length));
  for (let sweep = 0; sweep < sweeps; sweep++) {
    for (const row of rows.toReversed()) sortRow(row, below);
    for (const row of rows) sortRow(row, above);
  }

  const widest = Math.max(...rows.map(row => row.length));
  const width = widest * (isLabelled ? 190 : Math.max(leastSpacing, Math.min(90, 900 / widest)));
  for (const row of rows) {
    const rowWidth = width * (row.length / widest) ** 0.7;
    for (const node of row) node.x = (node.place - 0.5) * rowWidth;
  }
  return width;
}

/** Returns the width. Each state stands over the middle of those whose shortest way leads through it. */
function placeAsTree(nodes, reached) {
  for (const node of reached) node.width = 0;
  for (const node of reached.toReversed()) {
    node.width ||= leastSpacing;
    if (node.way) nodes[node.way.from].width += node.width;
  }

  for (const node of reached) {
    const parent = nodes[node.way?.from];
    node.freeFrom = parent?.freeFrom ?? -node.width / 2;
    node.x = node.freeFrom + node.width / 2;
    if (parent) parent.freeFrom += node.width;
  }
  return nodes[0].width;
}

/** Gives each state an `x`, with the initial one at 0. Rows are to be between `leastGap` and `mostGap` apart. */
export function layOut(graph) {
  const { nodes, reached } = statesOf(graph);
  const rows = [];
  for (const node of reached) (rows[node.depth] ??= []).push(node);

  const isLabelled = graph.transitions.length <= mostLabelled;
  const isDense = graph.transitions.length > mostDrawn;
  const width = isDense ? placeAsTree(nodes, reached) : placeInRows(nodes, rows, isLabelled);
  const leastGap = isLabelled ? 90 : 56;
  return { nodes, depths: rows.length, width, leastGap, mostGap: Math.max(leastGap, (0.5 * width) / rows.length) };
}
