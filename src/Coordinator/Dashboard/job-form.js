// The form beside the editor. Each field writes to the draft's settings as it changes.

import { button, h, patch } from './dom.js';
import { changeSettings, draft, secondFile } from './draft.js';
import { constantLabel, labels, labelsIn } from './fields.js';
import { fileButton, isAut } from './files.js';
import { diagnostics } from './results.js';

const searches = 'check explore compare reduce';
const jobs = `${searches} simulate`;
const plain = { autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false' };
const whole = { type: 'number', min: 1, max: 1e15 };
const natural = { ...whole, min: 0 };
const positive = { type: 'number', min: 0.001, max: 1e9, step: 'any' };

const formats = [
  ['json', 'a graph to explore, if it is small'],
  ['svg', '.svg, if it is small'],
  ['aut', '.aut'],
  ['dot', '.dot'],
  ['', 'none'],
];

const withQuotient = ['strong', 'state-based', 'branching', 'divergence-branching', 'weak'];
const preorders = [['', 'none'], 'trace', 'weak-trace', 'failures', 'failures-divergence'];

/** `commands` are those for which it is shown, or null for all. */
const labelled = (label, control, commands) =>
  h('label', { 'data-for': commands, 'data-label': label }, label, control);

const checkbox = (label, checked, onchange) =>
  h('label.check', { 'data-label': label }, h('input', { type: 'checkbox', checked, onchange }), h('span', label));

function field(name, control, commands) {
  control.value = draft.settings[name];
  control.oninput = () => changeSettings({ [name]: control.value });
  return labelled(labels[name], control, commands);
}

const input = (name, placeholder, commands, kind = plain) =>
  field(name, h('input', { ...kind, placeholder }), commands);

function select(name, choices, commands) {
  const options = choices.map(each =>
    Array.isArray(each) ? h('option', { value: each[0] }, each[1]) : h('option', each),
  );
  return field(name, h('select', options), commands);
}

const toggle = name =>
  checkbox(labels[name], draft.settings[name], ({ target }) => changeSettings({ [name]: target.checked }));

/** A field for each formula, and always an empty one after them. */
function formulaFields() {
  const group = h('div', { 'data-for': 'check simulate' });
  function add(formula) {
    const control = h('textarea.formula', { ...plain, rows: 1, placeholder: '[true*]<true>true' });
    control.value = formula;
    group.append(labelled(labels.formulas, control));
  }

  group.oninput = () => {
    const texts = [...group.querySelectorAll('textarea')].map(control => control.value);
    changeSettings({ formulas: texts.filter(text => text.trim()) });
    if (texts.at(-1)) add('');
  };
  [...draft.settings.formulas, ''].forEach(add);
  return group;
}

/** The second file has a tab, so the user sees the very text that is compared. */
function secondSide(onPicked, onChange) {
  const second = secondFile();
  function remove() {
    changeSettings({ against: '' });
    onChange();
  }

  const picker = fileButton(second ? 'Pick it again…' : 'Compare with another file…', onPicked);
  return second
    ? [h('span', 'Against the tab ', h('code', second.name)), picker, button('Remove', remove)].flat()
    : picker;
}

function constantField({ name, value }) {
  const control = h('input', { ...plain, placeholder: value });
  control.value = Object.hasOwn(draft.settings.defines, name) ? draft.settings.defines[name] : '';
  control.oninput = () => {
    const entries = Object.entries({ ...draft.settings.defines, [name]: control.value.trim() });
    changeSettings({ defines: Object.fromEntries(entries.filter(([, text]) => text)) });
  };
  return labelled(constantLabel(name), control);
}

function propBox(name) {
  const others = () => draft.settings.unticked.filter(each => each !== name);
  const onchange = ({ target }) => changeSettings({ unticked: target.checked ? others() : [...others(), name] });
  return checkbox(name, !draft.settings.unticked.includes(name), onchange);
}

/** For the present draft. `onChange` is called after any change to it, and `onSecond` with a file to compare with. */
export function createForm({ onRun, onChange, onSecond }) {
  const { settings } = draft;
  const against = h('div.row.field', { 'data-for': 'compare' });
  const constants = h('div.constants');
  const props = h('fieldset', { 'data-for': 'check simulate', 'data-label': labels.props });
  const faults = h('div.faults', { role: 'alert' });
  const silent = field('tau', h('textarea', { ...plain, rows: 2, placeholder: 'one on each line' }));
  const equivalence = select('equivalence', [...withQuotient, 'stateless', 'trace', 'weak-trace']);
  const hasMore = ['init', 'tau', 'show', 'maxMemory', 'shards', 'checkpointEvery', 'priority'].some(
    name => settings[name],
  );
  const more = h(
    'details',
    { open: hasMore },
    h('summary', 'More options'),
    input('init', 'init'),
    silent,
    field('show', h('textarea', { ...plain, rows: 2, placeholder: 'one on each line' }), 'check explore simulate'),
    input('maxMemory', 'what is free', jobs, positive),
    input('shards', 'by the cores', jobs, whole),
    input('checkpointEvery', '60', jobs, positive),
    input('priority', '0', jobs, { type: 'number', min: -1000000, max: 1000000, step: 1 }),
  );
  const form = h(
    'form.card.form',
    { onsubmit, oninput: onChange, onchange: showFields },
    select('command', ['check', 'explore', 'simulate', 'compare', 'reduce', 'translate']),
    constants,
    props,
    formulaFields(),
    h('fieldset.row', { 'data-for': 'check explore' }, h('legend', 'Reductions'), toggle('por'), toggle('symmetry')),
    h('div.field', { 'data-for': 'check explore' }, toggle('coverage')),
    h(
      'div.constants',
      input('runs', '1,000,000', 'simulate', whole),
      input('depth', '100', 'simulate', natural),
      input('seed', 'a new one', 'simulate', natural),
      input('time', 'no limit', 'simulate', positive),
    ),
    input('left', 'init', 'compare'),
    input('right', 'init', 'compare'),
    against,
    select('preorder', preorders, 'compare'),
    equivalence,
    select('modulo', withQuotient, 'reduce'),
    select('format', formats, 'explore reduce'),
    input('maxStates', 'no limit', searches, whole),
    input('job', 'made up if empty', jobs),
    more,
    faults,
    h(
      'div.row.run',
      h('button.primary', { 'aria-keyshortcuts': 'Control+Enter' }, 'Run'),
      h('kbd', { 'aria-hidden': 'true' }, 'Ctrl-Enter'),
      h('a.aside', { href: '#/simulator' }, 'Simulate'),
    ),
  );
  let shownOutline, shownSecond;

  function onsubmit(event) {
    event.preventDefault();
    onRun();
  }

  function showFields() {
    const second = secondFile()?.name ?? '';
    if (second !== shownSecond) against.replaceChildren(...secondSide(onSecond, onChange));
    shownSecond = second;
    silent.dataset.for = [draft, secondFile()].some(file => file && isAut(file.name)) ? searches : '';
    equivalence.dataset.for = settings.preorder ? '' : 'compare';
    for (const part of form.querySelectorAll('[data-for]')) {
      part.hidden = !part.dataset.for.includes(settings.command);
      for (const control of part.querySelectorAll('input, select, textarea')) control.disabled = part.hidden;
    }
  }

  // The browser cannot point at a field that is folded away.
  more.addEventListener('invalid', () => (more.open = true), { capture: true });
  showFields();
  return {
    node: form,
    showFields,

    /** Fields that stay as they are keep the focus. */
    showOutline({ constants: declared, properties }) {
      const outline = JSON.stringify([declared, properties]);
      if (outline === shownOutline) return;
      shownOutline = outline;
      constants.replaceChildren(...declared.map(constantField));
      props.replaceChildren(...(properties.length > 0 ? [h('legend', labels.props), ...properties.map(propBox)] : []));
      showFields();
    },

    showFaults(all) {
      const named = all.flatMap(labelsIn);
      for (const part of form.querySelectorAll('[data-label]')) {
        const control = part.querySelector('input, select, textarea');
        const isWrong = named.includes(part.dataset.label) && control?.value !== '';
        control?.setAttribute('aria-invalid', isWrong);
        more.open ||= isWrong && more.contains(part);
      }
      patch(faults, diagnostics({ all }));
      if (all.length > 0) faults.scrollIntoView({ block: 'nearest' });
    },
  };
}
