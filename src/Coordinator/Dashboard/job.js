import { Refusal, call, download, jobRoute, watch } from './api.js';
import { chart } from './chart.js';
import {
  ago,
  button,
  count,
  duration,
  editLink,
  facts,
  h,
  outcome,
  patch,
  plural,
  save,
  size,
  statesOf,
} from './dom.js';
import { inFormWords } from './fields.js';
import { graphCard } from './job-graph.js';
import { sourceCard } from './job-source.js';
import { resultCards, warningCard } from './results.js';

// A job that was over within a second or two has mostly flat ones.
const hasCurves = history => history.length > 5 || new Set(history.map(sample => sample.states)).size > 2;

function charts(history) {
  // Counts arrive a round at a time, so a rate is taken over several samples.
  const rates = history.slice(1).map((now, i) => {
    const then = history[Math.max(0, i - 5)];
    return [now.seconds, Math.max(0, now.states - then.states) / (now.seconds - then.seconds)];
  });
  return h(
    'div.charts',
    chart(
      'States',
      history.map(sample => [sample.seconds, sample.states]),
    ),
    chart('States a second', rates),
    chart(
      'Frontier',
      history.map(sample => [sample.seconds, sample.frontier]),
    ),
  );
}

function phaseOf({ phase, property, round }) {
  return [phase, property, round != null && `round ${count(round)}`].filter(Boolean).join(' · ');
}

function checkpointAge(status, checkpoint) {
  if (['done', 'failed'].includes(status)) return null;
  return checkpoint ? ago(checkpoint.time) : 'none yet';
}

/** A job that met a limit would stop at once under the same one. */
function higherLimit({ limit, states, statistics } = {}) {
  if (limit === 'picture') return { out: 'graph.aut' };
  if (limit === 'states') return { maxStates: states * 10 };
  if (limit === 'memory') return { maxMemory: Math.max(2 ** 28, 2 * statistics.peakMemory) };
  return {};
}

function resumeCaption(limit) {
  if (limit === 'picture') return 'Write it as .aut';
  return limit ? 'Resume with a higher limit' : 'Resume';
}

function figures({ progress, result, checkpoint, status, ...job }) {
  const counts = progress ?? result ?? {};
  const untilFull = progress?.secondsUntilMemoryIsFull;
  return facts([
    ['Phase', progress && phaseOf(progress)],
    ['States', statesOf({ ...job, checkpoint })],
    ['Walks', count(counts.runs)],
    [job.command === 'simulate' ? 'Steps' : 'Transitions', count(counts.transitions)],
    ['Seed', result?.seed],
    ['Deadlocks', count(counts.deadlocks)],
    ['Depth', job.command === 'simulate' ? null : count(counts.depth)],
    ['Blocks', count(progress?.blocks)],
    ['Time', job.seconds == null ? null : duration(job.seconds)],
    ['Memory', size(progress?.memory)],
    ['Frontier', progress?.frontierTrend],
    ['Memory is full in', untilFull == null ? null : `${duration(untilFull)} at this rate`],
    ['Peak memory', size(job.peakMemory)],
    ['Encoding', result?.encoding && `${result.encoding}, ${plural(result.stateBits, 'bit')}`],
    ['Reductions', result?.reductions?.join(', ')],
    ['Shards', job.shards],
    ['Priority', job.priority],
    ['Last checkpoint', checkpointAge(status, checkpoint)],
    ['Recoveries', job.recoveries || null],
  ]);
}

export function jobView(root, signal, [name]) {
  const route = jobRoute(name);
  const [findings, graph, source] = [h('div'), h('div'), h('div')];
  const scrolled = new WeakSet();
  let job, shownText, problem;
  let busy = false;

  const act = work => async () => {
    busy = true;
    problem = null;
    render();
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problem = error.message;
    }
    busy = false;
    render();
  };

  const cancel = act(async () => {
    job = await call('POST', `${route}/cancel`);
  });
  const resume = act(async () => {
    job = await call('POST', `${route}/resume`, higherLimit(job.result));
  });
  const saveOutput = act(async () => save(job.output, await download(`${route}/output`)));
  const saveResult = () => save(`${name}.json`, new Blob([JSON.stringify(job.result, null, 2)]));
  const remove = act(async () => {
    if (!confirm(`Delete ${name}, with its checkpoints and result?`)) return;
    await call('DELETE', route);
    location.hash = '#/jobs';
  });

  function actions() {
    const isActive = ['queued', 'running'].includes(job.status);
    const canResume = ['incomplete', 'cancelled'].includes(job.status);
    return h(
      'div.row.aside',
      job.request && editLink(name),
      isActive && button('Cancel', cancel, !busy),
      canResume && button(resumeCaption(job.result?.limit), resume, !busy),
      job.output && button(`Download ${job.output}`, saveOutput, !busy),
      job.result && button('Download result', saveResult),
      !isActive && button('Delete', remove, !busy),
    );
  }

  function render() {
    const history = job?.progress?.history ?? job?.result?.statistics?.history ?? [];
    const hasCharts = job?.command !== 'simulate' && (job?.progress || hasCurves(history));
    const elsewhere =
      job?.runsElsewhere && h('p.muted', 'It runs in another process, which tells only of its checkpoints.');
    const reason = job?.status === 'incomplete' && h('p.muted', `Stopped: ${inFormWords(job.reason)}.`);
    patch(
      findings,
      h('div.row.title', h('h1', name), job && [outcome(job), h('span.muted', job.command, ' ', job.title), actions()]),
      problem && h('p.bad', { role: 'alert' }, problem),
      job && [
        h('section.card', figures(job), reason, elsewhere),
        warningCard(job.warnings),
        resultCards(job),
        hasCharts && charts(history),
      ],
    );

    // A counterexample is read from its end. Afterwards the scrolling is the user's.
    for (const diagram of findings.querySelectorAll('.diagram')) {
      if (!scrolled.has(diagram)) diagram.scrollTop = diagram.scrollHeight;
      scrolled.add(diagram);
    }
  }

  // The graph and the source keep what the user has done with them, so each is made only once for a result.
  function show(answer) {
    const answerText = JSON.stringify(answer);
    const isSettled = ['done', 'failed'].includes(answer.status);
    if (isSettled && answerText === shownText) return;
    shownText = answerText;
    const coverageOf = ({ result }) => JSON.stringify(result?.coverage);
    if (answer.status !== job?.status) problem = null;
    if (!job || coverageOf(answer) !== coverageOf(job)) source.replaceChildren(sourceCard(answer));

    job = answer;
    if (!job.result || job.command === 'simulate') graph.replaceChildren();
    else if (!graph.firstChild || isSettled) graph.replaceChildren(graphCard(job, signal));
    render();
  }

  root.append(findings, graph, source);
  watch(route, signal, show, error => {
    job = shownText = null;
    problem = error.message;
    for (const part of [graph, source]) part.replaceChildren();
    render();
  });
}
