import { Refusal, call, download, jobRoute, watch } from './api.js';
import { chart } from './chart.js';
import { ago, badge, button, count, facts, h, patch, save, size } from './dom.js';
import { resultCards, warningCard } from './results.js';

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
  return facts([
    ['Phase', progress && phaseOf(progress)],
    ['States', count(job.states)],
    ['Transitions', count(counts.transitions)],
    ['Deadlocks', count(counts.deadlocks)],
    ['Depth', count(counts.depth)],
    ['Blocks', count(progress?.blocks)],
    ['Memory', size(progress?.memory)],
    ['Encoding', result?.encoding && `${result.encoding}, ${count(result.stateBits)} bits`],
    ['Reductions', result?.reductions?.join(', ')],
    ['Shards', job.shards],
    ['Last checkpoint', checkpointAge(status, checkpoint)],
    ['Recoveries', job.recoveries],
  ]);
}

export function jobView(root, signal, name) {
  const route = jobRoute(name);
  let job, picture, problem;
  let busy = false;
  signal.onabort = () => picture && URL.revokeObjectURL(picture);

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
      isActive && button('Cancel', cancel, !busy),
      canResume && button(resumeCaption(job.result?.limit), resume, !busy),
      job.output && button(`Download ${job.output}`, saveOutput, !busy),
      job.result && button('Download result', saveResult),
      !isActive && button('Delete', remove, !busy),
    );
  }

  function render() {
    patch(
      root,
      h(
        'div.row.title',
        h('h1', name),
        job && [badge(job.status), h('span.muted', job.command, ' ', job.title), actions()],
      ),
      problem && h('p.bad', { role: 'alert' }, problem),
      job && [
        h('section.card', figures(job), job.status === 'incomplete' && h('p.muted', `Stopped: ${job.reason}.`)),
        job.progress && charts(job.progress.history ?? []),
        warningCard(job.warnings),
        resultCards(job.result ?? { properties: job.properties }),
        picture &&
          h(
            'section.card',
            h('h2', job.command === 'reduce' ? 'Quotient' : 'Graph'),
            h('img.picture', { src: picture, alt: 'The states and transitions' }),
          ),
      ],
    );
  }

  watch(
    route,
    signal,
    async answer => {
      if (!job) problem = null;
      job = answer;
      const hasDrawing = /\.svg$/i.test(job.output ?? '');
      if (hasDrawing && !picture) {
        const drawing = await download(`${route}/output`);
        picture = URL.createObjectURL(new Blob([drawing], { type: 'image/svg+xml' }));
      }
      render();
    },
    error => {
      job = null;
      problem = error.message;
      render();
    },
  );
}
