import { Offline, Refusal, call, jobRoute } from './api.js';
import { button, count, h, patch } from './dom.js';
import { draft, modelRequest } from './draft.js';
import { changes, diagnostics, movers, stateView, stepTable } from './results.js';

/** A step of a trace as a move of the simulator. A `set` is no step of the model, so it has no choice. */
const moveOf = step =>
  step.choice == null
    ? { set: Object.fromEntries(step.changes.map(c => [c.variable, c.to])), label: step.label }
    : { choice: step.choice };

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** Steps through the editor's model, or through a job's with one of its traces to follow. */
export function simulatorView(root, signal, job, place) {
  let path = [];
  let guide = null;
  let view = null;
  let problem = null;
  let pending = Promise.resolve();
  const title = (...controls) =>
    h('div.row.title', h('h1', 'Simulator'), h('span.muted', job ?? draft.name), h('div.row.aside', controls));

  /** The move that the loaded trace takes next, while the path is on it. A lasso goes round and round. */
  function guided() {
    return guide && path.every((move, i) => same(move, guideMove(i))) ? guideMove(path.length) : undefined;
  }

  function guideMove(i) {
    const { moves, loop } = guide;
    if (i < moves.length || loop === 0) return moves[i];
    const loopStart = moves.length - loop;
    return moves[loopStart + ((i - loopStart) % loop)];
  }

  // Clicks are taken one after another, each on the path that the one before led to.
  const go = next => () => {
    pending = pending.then(() => follow(next()));
  };

  async function follow(wanted) {
    try {
      if (job && !guide) await loadGuide();
      view = await (job
        ? call('POST', `${jobRoute(job)}/simulate`, { path: wanted })
        : call('POST', 'simulate', { ...modelRequest(), path: wanted }));
      path = wanted;
      problem = null;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problem = error.detail;
      if (error instanceof Offline && !view && !signal.aborted)
        setTimeout(
          go(() => wanted),
          1000,
        );
    }
    render();
  }

  async function loadGuide() {
    const result = await call('GET', `${jobRoute(job)}/result`);
    const source = place === 'error' ? result.error : result.properties?.[place];
    guide = {
      name: source?.name ?? 'the error',
      moves: source?.steps?.map(moveOf) ?? [],
      loop: source?.loop?.length ?? 0,
    };
  }

  function choices() {
    const next = guided();
    const shownAt = path;
    const choose = step => go(() => (path === shownAt ? [...path, { choice: step.choice }] : path));
    return [
      h('h2', 'Enabled steps'),
      view.error ? diagnostics(view.error) : view.enabled.length === 0 && h('p.muted', 'None: this is a deadlock.'),
      view.enabled.map(step =>
        button(
          [h('code', step.label), changes(step), h('span.muted.aside', movers(step))],
          choose(step),
          true,
          step.choice === next?.choice ? 'choice.next' : 'choice',
        ),
      ),
      view.omitted > 0 && h('p.muted', `… and ${count(view.omitted)} more`),
    ];
  }

  function render() {
    patch(
      root,
      title(
        guide &&
          button(
            'Next step of the trace',
            go(() => (guided() ? [...path, guided()] : path)),
            Boolean(guided()),
            'primary',
          ),
        guide &&
          button(
            'To its end',
            go(() => guide.moves),
          ),
        button(
          'Undo',
          go(() => path.slice(0, -1)),
          path.length > 0,
        ),
        button(
          'Restart',
          go(() => []),
          path.length > 0,
        ),
      ),
      h('div', problem && h('section.card', diagnostics(problem))),
      view && [
        h(
          'div.columns.even',
          h(
            'section.card',
            { 'aria-live': 'polite' },
            h('h2', path.length === 0 ? 'Initial state' : `State after step ${count(path.length)}`),
            guide && h('p.muted', `Following the ${count(guide.moves.length)} steps for ${guide.name}.`),
            stateView(
              view.state,
              view.steps.at(-1)?.changes.map(c => c.variable),
            ),
          ),
          h('section.card', choices()),
        ),
        path.length > 0 && h('section.card', h('h2', 'Steps so far'), stepTable(view.steps)),
      ],
    );
  }

  if (job || draft.text !== null) go(() => [])();
  else
    patch(
      root,
      h('div.row.title', h('h1', 'Simulator')),
      h(
        'section.card',
        h(
          'p',
          'First ',
          h('a', { href: '#/new' }, 'write or pick a model'),
          ', or open a counterexample from its job.',
        ),
      ),
    );
}
