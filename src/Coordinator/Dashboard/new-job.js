import { Offline, Refusal, call } from './api.js';
import { button, h, patch, save } from './dom.js';
import { draft, modelRequest, updateDraft } from './draft.js';
import { createEditor, readFile } from './editor.js';
import { diagnostics } from './results.js';

const select = (name, options) =>
  h(
    'select',
    { name },
    options.map(option => (Array.isArray(option) ? h('option', { value: option[0] }, option[1]) : h('option', option))),
  );

const input = (name, placeholder = '') => h('input', { name, placeholder, autocomplete: 'off', spellcheck: 'false' });

const checkbox = (attributes, caption) =>
  h('label.check', h('input', { type: 'checkbox', ...attributes }), h('span', caption));

/** A field that is shown only for some commands. */
const field = (label, control, commands) => h('label', { 'data-for': commands }, label, control);

function fileCard({ name, text }) {
  const download = button('Download', () => save(name, new Blob([text])));
  return h('section.card', h('div.row', h('h2', name), h('div.aside', download)), h('pre', text));
}

function jobRequest(values) {
  const given = name => values.get(name)?.trim() || undefined;
  const command = given('command');
  const format = given('format');
  return {
    command,
    inputs: [modelRequest().input],
    defines: draft.defines,
    properties: [
      ...values.getAll('prop').map(name => ({ name })),
      ...(given('formula') ? [{ formula: given('formula') }] : []),
    ],
    por: values.has('por'),
    symmetry: values.has('symmetry'),
    left: given('left'),
    right: given('right'),
    equivalence: given('equivalence') ?? given('modulo'),
    out: format && `${draft.name.replace(/\.\w+$/, '')}.${format}`,
    drawOnlyIfSmall: format === 'svg',
    job: given('job'),
    maxStates: given('maxStates') && Number(given('maxStates')),
  };
}

export function newJobView(root, signal) {
  const constants = h('div');
  const props = h('fieldset', { 'data-for': 'check' });
  const outcome = h('div', { role: 'status' });
  const examples = h('select', { 'aria-label': 'Example' }, h('option', { value: '' }, 'Load an example…'));
  const picker = h('input', { type: 'file', accept: '.gvpa,.aut', hidden: true, onchange: openPicked });
  const fileName = h('h2');
  const editor = createEditor(text => edited({ text }));
  let timer;
  let edits = 0;

  const form = h(
    'form.card.form',
    { onsubmit: submit, onchange: showFields },
    field('Command', select('command', ['check', 'explore', 'compare', 'reduce', 'translate'])),
    constants,
    props,
    field('Another formula', input('formula', '[true*]<true>true'), 'check'),
    h(
      'fieldset',
      { 'data-for': 'check explore' },
      h('legend', 'Reductions'),
      checkbox({ name: 'por' }, 'Partial order'),
      checkbox({ name: 'symmetry' }, 'Symmetry'),
    ),
    field('Left process', input('left', 'init'), 'compare'),
    field('Right process', input('right', 'init'), 'compare'),
    field('Equivalence', select('equivalence', ['state-based', 'strong', 'stateless', 'branching']), 'compare'),
    field('Modulo', select('modulo', ['strong', 'state-based', 'branching']), 'reduce'),
    field(
      'Output',
      select('format', [
        ['svg', 'a picture, if it is small'],
        ['aut', '.aut'],
        ['dot', '.dot'],
        ['', 'none'],
      ]),
      'explore reduce',
    ),
    field(
      'Stop past this many states',
      h('input', { name: 'maxStates', type: 'number', min: 1, placeholder: 'no limit' }),
      'check explore compare reduce',
    ),
    field('Job name', input('job', 'made up if empty'), 'check explore compare reduce'),
    h('div.row', h('button.primary', 'Run'), h('a', { href: '#/simulator' }, 'Simulate')),
  );

  root.append(
    h('div.row.title', h('h1', 'New job')),
    h(
      'div.columns',
      h(
        'section.card',
        h(
          'div.row',
          fileName,
          h(
            'div.row.aside',
            examples,
            button('Open a file…', () => picker.click()),
            picker,
          ),
        ),
        editor.nodes,
      ),
      form,
    ),
    outcome,
  );

  function showFields() {
    for (const part of form.querySelectorAll('[data-for]')) {
      part.hidden = !part.dataset.for.includes(form.elements.command.value);
      for (const control of part.querySelectorAll('input, select')) control.disabled = part.hidden;
    }
  }

  function load(name, text, defines = {}) {
    editor.setText(text);
    fileName.textContent = name;
    for (const part of [constants, props, outcome]) part.replaceChildren();
    edited({ name, text, defines });
  }

  async function openPicked() {
    const [file] = picker.files;
    if (file) load(file.name, await readFile(file));
  }

  function edited(changes) {
    updateDraft(changes);
    edits++;
    clearTimeout(timer);
    timer = setTimeout(inspect, 300);
  }

  /** Marks in the editor what lies in the model, and shows the rest under it. */
  function report(error) {
    if (!(error instanceof Refusal)) throw error;
    const all = error.detail.all ?? [error.detail];
    const isInModel = fault => fault.file === draft.name && fault.line > 0;
    const others = all.filter(fault => !isInModel(fault));
    editor.mark(all.filter(isInModel));
    patch(outcome, others.length > 0 && h('section.card', diagnostics({ all: others })));
  }

  async function inspect() {
    const asked = edits;
    try {
      const outline = /\.aut$/i.test(draft.name)
        ? { constants: [], properties: [] }
        : await call('POST', 'inspect', { input: modelRequest().input });
      if (asked !== edits) return;
      editor.mark([]);
      showConstants(outline.constants);
      showProps(outline.properties);
      showFields();
    } catch (error) {
      if (asked === edits && !(error instanceof Offline)) report(error);
    }
  }

  // A value that was given for a constant is dropped with that constant.
  function showConstants(declared) {
    const kept = Object.entries(draft.defines).filter(([name]) => declared.some(constant => constant.name === name));
    updateDraft({ defines: Object.fromEntries(kept) });
    constants.replaceChildren(...declared.map(constantField));
  }

  function showProps(names) {
    const unticked = [...props.querySelectorAll('input:not(:checked)')].map(box => box.value);
    props.replaceChildren(
      ...names.map(name => checkbox({ name: 'prop', value: name, checked: !unticked.includes(name) }, name)),
    );
    if (names.length > 0) props.prepend(h('legend', 'Props'));
  }

  function constantField({ name, value }) {
    function oninput({ target }) {
      const entries = Object.entries({ ...draft.defines, [name]: target.value.trim() });
      updateDraft({ defines: Object.fromEntries(entries.filter(([, text]) => text)) });
    }

    return field(
      `Constant ${name}`,
      h('input', { placeholder: value, value: Object.hasOwn(draft.defines, name) && draft.defines[name], oninput }),
    );
  }

  async function submit(event) {
    event.preventDefault();
    const request = jobRequest(new FormData(form));
    try {
      if (request.command === 'translate') {
        const { files } = await call('POST', 'translate', modelRequest());
        patch(outcome, files.map(fileCard));
      } else {
        const { job } = await call('POST', 'jobs', request);
        location.hash = `#/job/${encodeURIComponent(job)}`;
        return;
      }
    } catch (error) {
      report(error);
    }
    outcome.scrollIntoView({ block: 'nearest' });
  }

  async function offerExamples() {
    try {
      const { files } = await call('GET', 'examples');
      examples.append(...files.map(file => h('option', file.name)));
      examples.onchange = () =>
        examples.value && load(examples.value, files.find(file => file.name === examples.value).text);
      const first = files.find(file => file.name === 'broken-lock.gvpa');
      if (draft.text === null) load(first.name, first.text);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!signal.aborted) setTimeout(offerExamples, 1000);
    }
  }

  signal.onabort = () => clearTimeout(timer);
  if (draft.text !== null) load(draft.name, draft.text, draft.defines);
  showFields();
  offerExamples();
}
