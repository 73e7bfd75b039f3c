// Draws steps from the top down, with a lane for each component. A job's page and the trace view both use it.

import { count, h } from './dom.js';

// Up to so many components, one that never moves has a lane too.
const mostIdleShown = 12;
const mostRows = 600;
const longestName = 14;

// With more lanes there is no room for their names, so each step says who takes it.
const mostNamed = 24;

// With more, the names of the lanes stand on end.
const mostLettersAcross = 36;
const hues = 8;
const dotY = 16;

export const lineOf = ({ file, imported, line }) => (imported ? `${line} of ${file.split('/').at(-1)}` : `${line}`);

function spell({ from, to, added, removed }) {
  if (!added) return `${from} → ${to}`;
  return [...removed.map(member => `− ${member}`), ...added.map(member => `+ ${member}`)].join(' ');
}

/** Of a record just the parts that differ, and of a collection what has come and gone. Then what the job shows. */
export const changes = step => [
  step.changes.flatMap(cell => cell.fields ?? [cell]).map(change => h('mark', `${change.variable}: ${spell(change)}`)),
  Object.entries(step.shown ?? {}).map(([text, value]) => h('span.cell', `${text}: ${value}`)),
];

/** Who moved, and to where. A result that an earlier version stored has only their first names. */
export const movers = step =>
  step.moves?.map(({ from, to }) => (from === to ? from : `${from} → ${to}`)).join(' | ') ?? step.component;

/** For a result that an earlier version stored. */
const movesByName = ({ component = '' }, names) =>
  component.split(' | ').flatMap(name => (names.includes(name) ? { index: names.indexOf(name) } : []));

/**
 * Follows the components through forks. `names` has those that are known at the start, by their places. Each row gets
 * the lanes that move in it, and those that begin there.
 */
function assignLanes(steps, names) {
  const lanes = Array.from(names, name => ({ name, since: 0 }));
  const laneAt = index => {
    while (lanes.length <= index) lanes.push({ since: 0 });
    return lanes[index];
  };
  const rows = steps.map(step => {
    const moves = step.moves ?? movesByName(step, names);
    const moving = moves.map(move => laneAt(move.index));

    // A lane is named by where its first step starts, which every view knows.
    moving.forEach((lane, i) => {
      if (!lane.hasMoved) Object.assign(lane, { name: moves[i].from ?? lane.name, hasMoved: true });
    });

    const born = [];
    for (const { index, spawns = 0, spawnsBefore = 0 } of moves.toSorted((a, b) => b.index - a.index)) {
      const children = Array.from({ length: spawns }, () => ({ since: step.number }));
      lanes.splice(index, 1, ...children.toSpliced(spawnsBefore, 0, lanes[index]));
      born.push(...children);
    }
    return { step, moving, born };
  });

  const shown = lanes.filter(lane => lane.hasMoved || (lanes.length <= mostIdleShown && (lane.name || lane.since > 0)));
  shown.forEach((lane, place) => (lane.place = place));
  return { lanes: shown, rows, hidden: names.length > 0 ? lanes.length - shown.length : 0 };
}

const hueOf = lane => `hue${lane.place % hues}`;

function drawLanes(lanes, { step, moving, born }) {
  const x = lane => `${((lane.place + 0.5) * 100) / lanes.length}%`;
  const rails = lanes.filter(lane => lane.since < Math.max(1, step.number)).map(lane => `M${lane.place + 0.5} 0V1`);
  const join = (kind, from, to) => h(`line.${kind}`, { x1: x(from), x2: x(to), y1: dotY, y2: dotY });
  const children = born.filter(lane => lane.place != null);
  return h(
    'div.tracks',
    h(
      'svg',
      { 'aria-hidden': 'true' },
      h(
        'svg',
        { viewBox: `0 0 ${lanes.length} 1`, preserveAspectRatio: 'none' },
        h('path.rail', { d: rails.join('') }),
      ),
      children.map(lane => h('line.rail', { x1: x(moving[0]), x2: x(lane), y1: dotY, y2: '100%' })),
      moving.length > 1 && moving[0] !== moving[1] && join('handshake', ...moving),
      moving.map(lane => h(`circle.${hueOf(lane)}`, { cx: x(lane), cy: dotY, r: 5 })),
    ),
  );
}

function describe({ step, moving }, isCrowded) {
  if (step.number === 0) return h('div.what', h('span.muted', 'start'));

  // The lanes say who has moved, which leaves where to.
  const arrivals = step.moves?.map(({ from, to }, i) => from !== to && h(`span.${hueOf(moving[i])}`, `→ ${to}`));
  const lines = [...new Set(step.moves?.filter(move => move.line).map(lineOf))];
  return h(
    'div.what',
    { title: movers(step) },
    h('code', step.label),
    changes(step),
    h(
      'span.who',
      isCrowded || !arrivals ? movers(step) : arrivals,
      lines.length > 0 && h('span.line', `${lines.length > 1 ? 'lines' : 'line'} ${lines.join(', ')}`),
    ),
  );
}

// The first argument, or else the end of a name, mostly tells it from the others.
function shortened(name) {
  const letters = [...(name.length > longestName ? name.replace(/,.*/, ',…)') : name)];
  return letters.length <= longestName
    ? letters.join('')
    : `${letters.slice(0, longestName - 6).join('')}…${letters.slice(-5).join('')}`;
}

const gap = steps => h('div.remark', `… ${count(steps)} more steps`);

/**
 * `loopFrom` is the number of the loop's first step, and `branchFrom` that of the last step before a branch. Of a very
 * long path it draws the part `around` one step. `linkTo` gives the address of a step.
 */
export function laneDiagram({ steps, names = [], loopFrom = Infinity, branchFrom, around = 0, linkTo }) {
  const { lanes, rows, hidden } = assignLanes([{ number: 0 }, ...steps], names);
  const centre = rows.findLastIndex(row => row.step.number <= around);
  const first = Math.max(0, Math.min(centre - mostRows / 2, rows.length - mostRows));
  const stem = [];
  const loop = [];
  let next = 0;
  for (const row of rows.slice(first, first + mostRows)) {
    const { number } = row.step;
    const part = number >= loopFrom ? loop : stem;
    if (number > next) part.push(gap(number - next));
    part.push(
      h(
        `a.step.${number > branchFrom ? 'branched' : ''}`,
        { href: linkTo(number), 'data-step': number, tabindex: next === 0 ? 0 : -1 },
        h('span.number', number || ''),
        drawLanes(lanes, row),
        describe(row, lanes.length > mostNamed),
      ),
    );
    next = number + 1;
  }

  const left = rows.at(-1).step.number + 1 - next;
  const captions = lanes.map(lane => shortened(lane.name ?? 'new'));
  const letters = Math.max(0, ...captions.map(caption => caption.length));
  const isCrowded = lanes.length > mostNamed;
  const kind = letters <= 1 ? 'tiny' : lanes.length * (letters + 2) <= mostLettersAcross ? 'few' : '';
  const heading = (lane, i) => h(`span.${hueOf(lane)}`, { title: lane.name }, captions[i]);
  return h(
    `div.diagram.${isCrowded ? 'crowded' : kind}`,
    h(
      'div.lanes',
      { style: `--lanes: ${lanes.length}; --letters: ${letters}` },
      lanes.length > 0 &&
        !isCrowded &&
        h(
          'div.heads',
          h('span'),
          h('div.names', lanes.map(heading)),
          h('span.muted', hidden > 0 && `${count(hidden)} more never move`),
        ),
      stem,
      loop.length > 0 && h('div.loop', loop, h('div.remark', `Round this loop for ever, from step ${count(loopFrom)}`)),
      left > 0 && gap(left),
    ),
  );
}
