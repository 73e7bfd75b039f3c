// One view for a job's trace and for the simulator, which is the same without a trace to start from.

import { Offline, Refusal, call, jobRoute } from './api.js';
import { button, editLink, h, jobLink, patch } from './dom.js';
import { draft, fingerprint, modelRequest } from './draft.js';
import { laneDiagram } from './lanes.js';
import { Path } from './path.js';
import { becauseLine, diagnostics, evidenceNotes, loopStart, verdictHeading } from './results.js';
import { statePart, stepPart } from './state-panel.js';

/** What is stepped through: a job with its trace if `place` names one, or else the editor's model. */
async function load(name, place) {
  if (!name) return { simulate: body => call('POST', 'simulate', { ...modelRequest(), ...body }) };

  const job = await call('GET', jobRoute(name));
  const evidence = { error: job.result?.error, left: job.result }[place] ?? job.result?.properties?.[place];
  if (place && !evidence?.steps) throw new Refusal({ message: `${name} has no such trace.` });

  // The simulator follows one model. An .aut file has no states to show.
  const canSimulate = !evidence || (evidence.state && job.command !== 'compare');
  const simulate = canSimulate ? body => call('POST', `${jobRoute(name)}/simulate`, body) : null;
  return { job, evidence, simulate };
}

// The editor's model is in this browser alone, so its address says which model it means.
function checkModelInAddress(query) {
  if (query.has('model') && query.get('model') !== fingerprint()) {
    const message =
      'This address is for another text, or other constants, than the editor has here. To share steps, run a job and copy the address from there.';
    throw new Refusal({ message });
  }
}

function startInAddress(query) {
  const start = query.get('start') ?? '0';
  if (!/^\d{1,9}$/.test(start)) throw new Refusal({ message: 'This address names no initial state of the model.' });
  return Number(start);
}

export function traceView(root, signal, [name, place], query) {
  const base = location.hash.split('?')[0];
  const startPicker = h('div');
  const head = h('div');
  const controls = h('div.row.controls');
  const slider = h('input', { type: 'range', min: 0, 'aria-label': 'Step', oninput: () => select(+slider.value) });
  const drawing = h('div.drawing', { onclick: onStepClicked });
  const stepPanel = h('div', { 'aria-live': 'polite' });
  const statePanel = h('div');
  const notes = h('section.card.notes');
  let subject, trace, path, names;
  let at = 0;

  // The place of the initial state among several.
  let start = 0;
  let isAsking = false;

  // The simulator's answers for this path, by step.
  let views = new Map();

  const simulate = (moves, skip) => subject.simulate({ path: [{ start }, ...moves], skip });
  const model = name || draft.text === null ? '' : `&model=${fingerprint()}`;
  const addressOf = number =>
    base + path.query(number) + (start > 0 && !subject.evidence ? `&start=${start}` : '') + model;

  function showHead(problem) {
    const { job, evidence } = subject ?? {};
    const isBranch = evidence && path !== trace;
    const plainTitle = { error: 'The way to the error', left: 'What the left side can do' }[place] ?? 'Simulator';
    const ownTitle = evidence?.name ? verdictHeading('h1', evidence, job.formulas?.[place]) : h('h1', plainTitle);
    const title = isBranch
      ? h('h1', `Your branch off the trace${evidence.name ? ` of ${evidence.name}` : ''}`)
      : ownTitle;
    patch(
      head,
      h(
        'div.row.title',
        title,
        h(
          'div.row.aside',
          name ? h('a', { href: jobLink(name) }, name) : h('span.muted', draft.name),
          name ? job?.request && editLink(name) : h('a.button', { href: '#/new' }, 'Back to the editor'),
        ),
      ),
      evidence && !isBranch && becauseLine(evidence),
      problem && h('section.card', diagnostics(problem), h('p', h('a', { href: base }, 'Go to the start'))),
    );
  }

  function showControls() {
    const next = path.after(at);
    const isBranch = path !== trace && subject.evidence;
    slider.max = path.end;
    slider.value = at;
    patch(
      controls,
      button('Start', () => select(0), at > 0),
      button('Back', () => select(at - 1), at > 0),
      button('Forward', () => select(next.number), Boolean(next), 'primary'),
      button('End', () => select(path.end), at < path.end),
      path.loopFrom && button('To the loop', () => select(path.loopFrom)),
      isBranch && button('Back to the trace', () => follow(trace, path.branchFrom, 'pushState')),
    );
  }

  function draw() {
    const branchFrom = subject.evidence && path.branchFrom;
    const scrolled = drawing.firstChild?.scrollTop ?? 0;
    const { steps, loopFrom } = path;
    const diagram = laneDiagram({ steps, loopFrom, names, branchFrom, around: at, linkTo: addressOf });
    drawing.replaceChildren(diagram);
    notes.replaceChildren(...(path === trace && subject.evidence ? evidenceNotes(subject.evidence) : []));
    diagram.scrollTop = scrolled;
  }

  function markCurrent() {
    const rowOf = () => drawing.querySelector(`[data-step="${at}"]`);
    const hadFocus = drawing.contains(document.activeElement);
    if (!rowOf()) draw();
    for (const row of drawing.querySelectorAll('[tabindex="0"]'))
      Object.assign(row, { ariaCurrent: null, tabIndex: -1 });

    const row = Object.assign(rowOf(), { ariaCurrent: 'step', tabIndex: 0 });
    if (hadFocus) row.focus({ preventScroll: true });

    // Only the diagram scrolls, and not the page. Some steps stay in sight on both sides.
    const diagram = drawing.firstChild;
    const top = row.getBoundingClientRect().top - diagram.getBoundingClientRect().top;
    const margin = diagram.clientHeight / 3;
    diagram.scrollTop += Math.min(0, top - margin) + Math.max(0, top + row.offsetHeight - 2.5 * margin);
  }

  function select(number) {
    at = path.nearest(number);

    // Browsers refuse this after many calls in a few seconds, as a held key makes. A later one then catches up.
    try {
      history.replaceState(null, '', addressOf(at));
    } catch {
      setTimeout(() => signal.aborted || select(at), 1000);
    }

    showControls();
    markCurrent();
    patch(stepPanel, stepPart(path.step(at)));
    showState();
  }

  /** `record` is the method of the browser's history that gets the new address. */
  function follow(next, number, record) {
    path = next;
    views = new Map();
    at = number;
    history[record](null, '', addressOf(at));
    showHead();
    draw();
    select(number);
  }

  // Steps that a branch leaves behind stay in the browser's history.
  function choose(number, step) {
    const next = path.after(number);
    const leavesSteps = number < path.end || (path === trace && subject.evidence);
    if (step.choice === next?.choice) select(next.number);
    else follow(path.branch(number, [step]), number + 1, leavesSteps ? 'pushState' : 'replaceState');
  }

  // One question is under way at a time. When its answer comes, the step that is selected by then is next.
  async function showState() {
    const [number, shownPath, known] = [at, path, views];
    const moves = subject.simulate && path.movesTo(number);
    statePanel.ariaBusy = Boolean(moves) && !known.has(number);
    if (!moves) {
      patch(statePanel, subject.simulate && h('p.muted', 'The state is not known this far into so long a trace.'));
    } else if (known.has(number)) {
      const onChoice = step => path === shownPath && at === number && choose(number, step);
      patch(
        statePanel,
        statePart({ view: known.get(number), step: path.step(number), next: path.after(number), choose: onChoice }),
      );
    } else if (!isAsking) {
      isAsking = true;
      const problem = await attempt(async () => known.set(number, await simulate(moves, number)));
      isAsking = false;
      if (problem && at === number) patch(statePanel, diagnostics(problem));
      else if (!signal.aborted) showState();
    }
  }

  /** Returns the server's refusal, if there is one. While the server is away, it keeps trying. */
  async function attempt(work) {
    while (!signal.aborted) {
      try {
        await work();
        return null;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        if (!(error instanceof Offline)) return error.detail;
        await new Promise(resolve => setTimeout(resolve, 1000));
      }
    }
    return null;
  }

  function onStepClicked(event) {
    const row = event.target.closest('[data-step]');
    if (!row || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    select(+row.dataset.step);
  }

  function onKey(event) {
    const next = path.after(at)?.number ?? at;
    const targets = { ArrowDown: next, ArrowRight: next, ArrowUp: at - 1, ArrowLeft: at - 1, Home: 0, End: path.end };
    const isPlain = !event.altKey && !event.ctrlKey && !event.metaKey && !event.shiftKey;
    if (!isPlain || !Object.hasOwn(targets, event.key) || event.target.closest('dialog, select')) return;
    event.preventDefault();
    select(targets[event.key]);
  }

  async function branchInAddress() {
    const from = Number(query.get('from'));
    const choices = query.get('path')?.split('.').filter(Boolean) ?? [];
    if (choices.length === 0 || !subject.simulate) return trace;

    const stem = trace.movesTo(from);
    if (!stem || !choices.every(choice => /^\d{1,9}$/.test(choice)))
      throw new Refusal({ message: 'This address names no path of the model.' });

    const moves = [...stem, ...choices.map(choice => ({ choice: Number(choice) }))];
    return trace.branch(from, (await simulate(moves, from)).steps);
  }

  // A trace has its own start.
  function offerStarts({ starts, hasMoreStarts }) {
    if (!starts || subject.evidence) return;
    const options = starts.map((text, place) => h('option', { value: place, selected: place === start }, text));
    if (start >= starts.length) options.push(h('option', { value: start, selected: true }, `Number ${start + 1}`));
    const onchange = ({ target }) => (location.hash = `${base}?start=${target.value}${model}`);
    const label = hasMoreStarts ? `Initial state, of the first ${starts.length}` : 'Initial state';
    patch(startPicker, h('label', label, h('select', { onchange }, options)));
  }

  async function begin() {
    if (!name) checkModelInAddress(query);
    subject = await load(name, place);
    start = subject.evidence ? (subject.evidence.initial?.choice ?? 0) : startInAddress(query);
    trace = new Path(subject.evidence?.steps ?? [], { loopFrom: subject.evidence && loopStart(subject.evidence) });
    const initial = subject.simulate && (await simulate([]));
    if (initial) offerStarts(initial);
    names = initial?.components.map(component => component.name) ?? [];
    const shown = await branchInAddress();
    if (signal.aborted) return;

    const panel = h('section.card.panel', stepPanel, statePanel);
    root.append(h('div.columns.stepping', h('section.card', startPicker, controls, slider, drawing), panel, notes));
    follow(shown, shown.nearest(Number(query.get('step') ?? (shown === trace ? 0 : Infinity))), 'replaceState');
    addEventListener('keydown', onKey, { signal });
    new ResizeObserver(() => drawing.isConnected && markCurrent()).observe(slider);
  }

  root.append(head);
  showHead();
  if (name || draft.text !== null) attempt(begin).then(showHead);
  else root.append(h('section.card', h('p', 'First ', h('a', { href: '#/new' }, 'write or pick a model'), '.')));
}
