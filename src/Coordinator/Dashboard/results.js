import { badge, count, facts, h, table } from './dom.js';

const shownAtEachEnd = 250;

/** Of a record or a list, just the parts that differ. */
export const changes = step =>
  step.changes
    .flatMap(cell => cell.fields ?? [cell])
    .map(change => h('mark', `${change.variable}: ${change.from} → ${change.to}`));

/** Who moved, and to where. A result that an earlier version stored has only their first names. */
export const movers = step =>
  step.moves?.map(({ from, to }) => (from === to ? from : `${from} → ${to}`)).join(' | ') ?? step.component;

const sourceLines = step => step.moves?.map(move => h('div', { title: move.source }, move.line));

/** ⟨P, V⟩, with some variables marked. */
export const stateView = (state, marked = []) => [
  h('pre', state.process),
  h(
    'div',
    Object.entries(state.valuation).map(([name, value]) =>
      h(marked.includes(name) ? 'mark' : 'span.cell', `${name} = ${value}`),
    ),
  ),
];

/** `loopFrom` is the number of the loop's first step. */
export function stepTable(steps, loopFrom = Infinity) {
  const shown = steps.filter((_, i) => i < shownAtEachEnd || i >= steps.length - shownAtEachEnd);
  const note = (kind, text) => h(`tr.${kind}`, h('td.muted', { colspan: 5 }, text));
  return (
    steps.length > 0 &&
    table(
      'steps',
      [h('th.number', '#'), 'Component', 'Step', 'Changes', h('th.number', 'Line')],
      shown.map((step, i) => {
        const previous = shown[i - 1]?.number ?? 0;
        return [
          step.number > previous + 1 && note('', `… ${count(step.number - previous - 1)} more steps`),
          previous < loopFrom && step.number >= loopFrom && note('loop', 'Round this loop for ever:'),
          h(
            `tr.${step.number >= loopFrom ? 'loop' : ''}`,
            h('td.number', step.number),
            h('td', movers(step)),
            h('td', h('code', step.label)),
            h('td', changes(step)),
            h('td.number.muted', sourceLines(step)),
          ),
        ];
      }),
    )
  );
}

const diagnostic = (kind, prefix, { file, line, column, message, excerpt }) => [
  h(`p.${kind}`, [file, line, column].filter(Boolean).join(':'), file && ': ', prefix, message),
  excerpt && h('pre', excerpt),
];

export const diagnostics = error => (error.all ?? [error]).map(fault => diagnostic('bad', '', fault));

export const warningCard = warnings =>
  warnings &&
  h(
    'section.card',
    h('h2', 'Warnings'),
    warnings.map(warning => diagnostic('warning', 'warning: ', warning)),
  );

const stepCount = ({ length }) => `${count(length)} step${length === 1 ? '' : 's'}`;

function heading({ holds, trace, loop, oneBranch, shortest }) {
  const kind = `${oneBranch ? 'one branch of a ' : ''}${holds ? 'witness' : 'counterexample'}`;
  const length = [trace.length > 0 && stepCount(trace), loop && `a loop of ${stepCount(loop)}`].filter(Boolean);
  return [kind, length.join(' and then '), shortest === false && 'perhaps not the shortest'].filter(Boolean).join(', ');
}

const sentence = text => `${text[0].toUpperCase()}${text.slice(1)}.`;

function evidence(result, { trace, loop, steps, state, standingStill, note }, place) {
  // The simulator follows one model, and only a path of which every step is described.
  const canStep = state && result.command !== 'compare' && steps.length === trace.length + (loop?.length ?? 0);
  return [
    stepTable(steps, loop && trace.length + 1),
    standingStill?.map(({ component, reason }) => h('p', h('code', component), ` stands still: ${reason}.`)),
    note && h('p.warning', sentence(note)),
    state && [
      h('p.muted', steps.length === 0 ? 'In the initial state:' : 'It ends in:'),
      stateView(
        state,
        steps.at(-1)?.changes.map(c => c.variable),
      ),
    ],
    canStep &&
      h(
        'p',
        h('a', { href: `#/simulator/${encodeURIComponent(result.job)}/${place}` }, 'Step through it in the simulator'),
      ),
  ];
}

const propertyCard = result => (property, i) =>
  h(
    'section.card',
    h(
      'div.row',
      h('h2', property.name),
      badge(property.holds === null ? 'undecided' : property.holds ? 'holds' : 'fails'),
      property.trace && h('span.muted', heading(property)),
    ),
    property.trace && evidence(result, property, i),
  );

export const resultCards = result => [
  result.note?.split('\n').map(note => h('p.muted', sentence(note))),
  result.advice && h('p.warning', sentence(result.advice)),
  result.error &&
    h(
      'section.card',
      h('h2', 'Error'),
      diagnostics(result.error),
      result.error.trace && evidence(result, result.error, 'error'),
    ),
  result.properties?.map(propertyCard(result)),
  result.equivalent != null &&
    h(
      'section.card',
      h(
        'div.row',
        h('h2', `Under ${result.equivalence} bisimilarity`),
        badge(result.equivalent ? 'equivalent' : 'not equivalent'),
      ),
      result.formula && [
        h('p.muted', 'This formula is true on the left and false on the right:'),
        h('pre', result.formula),
      ],
    ),
  result.reducedStates != null &&
    h(
      'section.card',
      facts([
        ['Reduced modulo', `${result.equivalence} bisimilarity`],
        ['States left', count(result.reducedStates)],
        ['Transitions left', count(result.reducedTransitions)],
      ]),
    ),
];
