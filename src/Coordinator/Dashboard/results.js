import { badge, count, facts, h, plural } from './dom.js';
import { inFormWords } from './fields.js';
import { laneDiagram, lineOf } from './lanes.js';

/** With the cells marked that a step has changed. */
export const valuationView = ({ valuation }, step) =>
  h(
    'div.valuation',
    Object.entries(valuation).map(([name, value]) =>
      h(step?.changes.some(change => change.variable === name) ? 'mark' : 'span.cell', `${name} = ${value}`),
    ),
  );

/** A place in one of the form's fields is mostly on its only line. */
function placeOf({ file, line, column }) {
  if (!file) return '';
  const field = inFormWords(file);
  return field === file ? `${[file, line, column].filter(Boolean).join(':')}: ` : `${field}: `;
}

const diagnostic = (kind, prefix, fault) => [
  h(`p.${kind}`, placeOf(fault), prefix, inFormWords(fault.message)),
  fault.excerpt && h('pre.excerpt', fault.excerpt),
];

export const diagnostics = error => (error.all ?? [error]).map(fault => diagnostic('bad', '', fault));

export const warningCard = warnings =>
  warnings &&
  h(
    'section.card',
    h('h2', 'Warnings'),
    warnings.map(warning => diagnostic('warning', 'warning: ', warning)),
  );

export const sentence = text => `${text[0].toUpperCase()}${text.slice(1)}.`;

function shapeOf({ holds, initial, trace, loop, oneBranch, shortest }) {
  const kind = `${oneBranch ? 'one branch of a ' : ''}${holds ? 'witness' : 'counterexample'}`;
  const parts = [trace.length > 0 && plural(trace.length, 'step'), loop && `a loop of ${plural(loop.length, 'step')}`];
  const length = parts.filter(Boolean).join(' and then ') || `${initial ? 'an' : 'the'} initial state`;
  return [kind, length, shortest === false && 'perhaps not the shortest'].filter(Boolean).join(', ');
}

/** A formula that was given by itself is its own name. */
export const verdictHeading = (tag, property, formula) =>
  h(
    'div.row.verdict',
    h(tag, property.name),
    badge(property.holds === null ? 'undecided' : property.holds ? 'holds' : 'fails'),
    formula && formula !== property.name && h('code.formula', formula),
  );

/** The number of the loop's first step, if there is one. */
export const loopStart = ({ trace, loop }) => loop && trace.length + 1;

function stillNote([reason, components]) {
  const names = components.map(({ component }, i) => [i > 0 && ', ', h('code', component)]);
  return h('p', components.length > 1 && 'Each of ', names, ` stands still: ${reason}.`);
}

const bullets = items =>
  h(
    'ul',
    items.map(item => h('li', item)),
  );

const cell = text => h('code.cell', text);

function observationItem({ step, values }) {
  const cells = Object.entries(values).map(([name, value]) => [' ', cell(`${name} = ${value}`)]);
  return [step === 0 ? 'At first:' : `After step ${step}:`, cells];
}

/** What the specification could have done in the place of the last step. */
function specificationNotes({ observed, allowed, moreAllowed, refuses, diverges }) {
  if (diverges) return [h('p', 'The left can run tau for ever here, and the right cannot.')];
  if (refuses?.length === 0) return [h('p', 'The left can rest here, and the right always has another tau.')];
  if (refuses)
    return [
      h('p', 'The left can rest here and refuse all of these, and the right cannot:'),
      bullets(refuses.map(cell)),
    ];
  if (!allowed) return [];

  const problem = observed ? 'The specification cannot show the last of these' : 'The right cannot take the last step';
  const others = [...allowed.map(cell), ...(moreAllowed ? [`and ${count(moreAllowed)} more`] : [])];
  return [
    ...(observed ? [h('p.muted', 'What is observed:'), bullets(observed.map(observationItem))] : []),
    h('p', allowed.length === 0 ? `${problem}, nor any other.` : `${problem}. It allows instead:`),
    bullets(others),
  ];
}

export const becauseLine = ({ because }) => because && h('p.because', h('code', because.text));

export const evidenceNotes = evidence => [
  ...[...Map.groupBy(evidence.standingStill ?? [], each => each.reason)].map(stillNote),
  ...specificationNotes(evidence),
  ...(evidence.note && !evidence.preorder ? [h('p.warning', sentence(evidence.note))] : []),
];

function evidenceView(job, evidence, place, caption) {
  const { initial, steps, state, standingStill = [] } = evidence;
  const address = `#/trace/${encodeURIComponent(job)}/${place}`;
  const names = [];
  for (const { index, component } of standingStill) names[index] = component;

  const linkTo = number => `${address}?step=${number}`;
  return [
    h('p.row', h('span.muted', caption), h('a', { href: address }, 'Step through it')),
    initial && steps.length > 0 && [h('p.muted', 'It starts with:'), valuationView(initial)],
    steps.length > 0 && laneDiagram({ steps, names, loopFrom: loopStart(evidence), around: Infinity, linkTo }),
    evidenceNotes(evidence),
    state && [
      h('p.muted', steps.length === 0 ? `In ${initial ? 'this' : 'the'} initial state:` : 'It ends in:'),
      h('pre', state.process),
      valuationView(state, steps.at(-1)),
    ],
  ];
}

const errorCard = (job, error) =>
  h(
    'section.card',
    h('h2', 'Error'),
    diagnostics(error),
    error.trace && evidenceView(job, error, 'error', `After ${plural(error.trace.length, 'step')}.`),
  );

const propertyCard = (job, formulas) => (property, i) =>
  h(
    'section.card',
    verdictHeading('h2', property, formulas?.[i]),
    becauseLine(property),
    property.trace && evidenceView(job, property, i, sentence(shapeOf(property))),
  );

const sidesLine = sides => sides && h('p', 'Left ', cell(sides[0]), ' right ', cell(sides[1]));

const comparisonCard = ({ equivalence, equivalent, formula }, sides) =>
  h(
    'section.card',
    h(
      'div.row',
      h('h2', `Under ${equivalence} ${equivalence.endsWith('trace') ? 'equivalence' : 'bisimilarity'}`),
      badge(equivalent ? 'equivalent' : 'not equivalent'),
    ),
    sidesLine(sides),
    formula && [h('p.muted', 'This formula is true on the left and false on the right:'), h('pre', formula)],
  );

const refinementCard = (job, result, sides) =>
  h(
    'section.card',
    h(
      'div.row',
      h('h2', `Under the ${result.preorder} preorder`),
      badge(result.refines ? 'refines' : 'does not refine'),
    ),
    sidesLine(sides),
    result.trace && evidenceView(job, result, 'left', sentence(shapeOf(result))),
  );

const quotientCard = result =>
  h(
    'section.card',
    facts([
      ['Reduced modulo', `${result.equivalence} bisimilarity`],
      ['States left', count(result.reducedStates)],
      ['Transitions left', count(result.reducedTransitions)],
    ]),
  );

function coverageCard({ coverage, coverageIsPartial }) {
  const untaken = coverage.filter(step => step.count === 0);
  const isShared = coverage.some(step => step.shared);
  const allTaken = `Every step is taken${isShared ? ', or shares its count with one that is' : ''}.`;
  const never = coverageIsPartial ? 'not taken in the states that were explored' : 'never taken';
  const summary = `${count(untaken.length)} of ${plural(coverage.length, 'step')} ${untaken.length === 1 ? 'is' : 'are'} ${never}:`;
  return h(
    'section.card',
    h('h2', 'Coverage'),
    h('p', untaken.length === 0 ? allTaken : summary),
    untaken.length > 0 && bullets(untaken.map(step => [cell(step.text), h('span.muted', ` line ${lineOf(step)}`)])),
    h('p.muted', 'The source below has the count of each.'),
  );
}

/** While a job has no result, it may have verdicts. */
export const resultCards = ({ job, formulas, sides, properties, result = { properties } }) => [
  result.note?.split('\n').map(note => h('p.muted', sentence(inFormWords(note)))),
  result.advice && h('p.warning', sentence(inFormWords(result.advice))),
  result.error && errorCard(job, result.error),
  result.properties?.map(propertyCard(job, formulas)),
  result.equivalent != null && comparisonCard(result, sides),
  result.refines != null && refinementCard(job, result, sides),
  result.coverage && coverageCard(result),
  result.reducedStates != null && quotientCard(result),
];
