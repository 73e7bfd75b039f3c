// What the trace view says of one step, and of the state after it.

import { button, count, h } from './dom.js';
import { changes, lineOf, movers } from './lanes.js';
import { diagnostics, valuationView } from './results.js';

function endOfBlock(source, start) {
  let depth = 0;
  for (let at = start; at < source.length; at++) {
    depth += Number(source[at] === '{') - Number(source[at] === '}');
    if (depth === 0) return at + 1;
  }
  return source.length;
}

/** With the step's own part of it underlined. */
function sourceLine(move) {
  const { line, source, mark: [start, length] = [0, 0] } = move;
  if (!line) return null;
  // A block is known by its opening brace.
  const end = source[start] === '{' ? endOfBlock(source, start) : start + length;
  const part = (from, to) =>
    source
      .slice(from, to)
      .split(/(?<=\.)/)
      .map(piece => [piece, h('wbr')]);
  const text = h('code', part(0, start), h('u', part(start, end)), part(end));
  return h('div.source-line', h('span.muted', lineOf(move)), text);
}

/** This much is known without asking the server. `step` is missing for the start. */
export const stepPart = step => [
  h('h2', step ? `State after step ${count(step.number)}` : 'Initial state'),
  step && [
    h('p.row', h('code.taken', step.label), h('span.muted', movers(step))),
    step.moves?.map(sourceLine),
    h('div', changes(step)),
  ],
];

function componentRow({ name, term }, hasMoved) {
  return h(`div.component.${hasMoved ? 'moved' : ''}`, h('b', name), term !== name && h('code', term));
}

/** `view` is the simulator's answer, and `next` the step that the path goes on with. */
export function statePart({ view, step, next, choose }) {
  const choice = each =>
    button(
      [h('code', each.label), changes(each), h('span.muted.aside', movers(each))],
      () => choose(each),
      true,
      each.choice === next?.choice ? 'choice.next' : 'choice',
    );
  const hasMoved = index => step?.moves?.some(move => move.index === index);
  return [
    Object.keys(view.state.valuation).length > 0 && [h('h3', 'Variables'), valuationView(view.state, step)],
    h('h3', 'Enabled steps', next && view.enabled.length > 1 && h('span.muted', 'take another to branch off')),
    view.error ? diagnostics(view.error) : view.enabled.length === 0 && h('p.bad', 'None: this is a deadlock.'),
    view.enabled.map(choice),
    view.omitted > 0 && h('p.muted', `… and ${count(view.omitted)} more`),
    h('h3', 'Components'),
    h(
      'div.components',
      view.components.map((component, index) => componentRow(component, hasMoved(index))),
    ),
  ];
}
