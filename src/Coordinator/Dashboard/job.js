import { Refusal, call, download, jobRoute, watch } from './api.js';
import { chart } from './chart.js';
import { ago, badge, button, count, facts, h, patch, save, size } from './dom.js';
import { resultCards } from './results.js';

function charts(history) {
  // Counts arrive a round at a time, so a rate is taken over several samples.
  const rates = history.slice(1).map((now, i) => {
    const then = history[Math.max(0, i - 5)];
    return [now.seconds, Math.max(0, now.states - then.states) / (now.seconds - then.seconds)];
  });
  return h('div.charts',
    chart('States', history.map(sample => [sample.seconds, sample.states])),
    chart('States a second', rates),
    chart('Frontier', history.map(sample => [sample.seconds, sample.frontier])));
}

function figures({ progress, result, checkpoint, status, ...job }) {
  const counts = progress ?? result ?? {};
  return facts([
    ['Phase', progress && [progress.phase, progress.property, progress.round != null && `round ${count(progress.round)}`].filter(Boolean).join(' · ')],
    ['States', count(job.states)],
    ['Transitions', count(counts.transitions)],
    ['Deadlocks', count(counts.deadlocks)],
    ['Depth', count(counts.depth)],
    ['Blocks', count(progress?.blocks)],
    ['Memory', size(progress?.memory)],
    ['Shards', job.shards],
    ['Last checkpoint', ['done', 'failed'].includes(status) ? null : checkpoint ? ago(checkpoint.time) : 'none yet'],
    ['Recoveries', job.recoveries]]);
}

export function jobView(root, signal, name) {
  const route = jobRoute(name);
  let job, picture, problem, busy = false;
  signal.onabort = () => picture && URL.revokeObjectURL(picture);

  const act = work => async () => {
    [busy, problem] = [true, null];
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

  // A job that met a limit would stop at once under the same one.
  const higherLimit = ({ limit, states, statistics } = {}) =>
    (limit === 'states' ? { maxStates: states * 10 } : limit === 'memory' ? { maxMemory: Math.max(2 ** 28, 2 * statistics.peakMemory) } : {});

  function actions() {
    const active = ['queued', 'running'].includes(job.status);
    return h('div.row.aside',
      active && button('Cancel', act(async () => { job = await call('POST', `${route}/cancel`); }), !busy),
      ['incomplete', 'cancelled'].includes(job.status)
        && button(job.result?.limit ? 'Resume with a higher limit' : 'Resume', act(async () => { job = await call('POST', `${route}/resume`, higherLimit(job.result)); }), !busy),
      job.output && button(`Download ${job.output}`, act(async () => save(job.output, await download(`${route}/output`))), !busy),
      job.result && button('Download result', () => save(`${name}.json`, new Blob([JSON.stringify(job.result, null, 2)]))),
      !active && button('Delete', act(async () => {
        if (!confirm(`Delete ${name}, with its checkpoints and result?`)) return;
        await call('DELETE', route);
        location.hash = '#/jobs';
      }), !busy));
  }

  function render() {
    patch(root,
      h('div.row.title', h('h1', name), job && [badge(job.status), h('span.muted', job.command, ' ', job.title), actions()]),
      problem && h('p.bad', { role: 'alert' }, problem),
      job && [
        h('section.card', figures(job), job.status === 'incomplete' && h('p.muted', `Stopped: ${job.reason}.`)),
        job.progress && charts(job.progress.history ?? []),
        job.result && resultCards(job.result),
        picture && h('section.card', h('h2', job.command === 'reduce' ? 'Quotient' : 'Graph'), h('img.picture', { src: picture, alt: 'The states and transitions' }))]);
  }

  watch(route, signal, async answer => {
    if (!job) problem = null;
    job = answer;
    if (!picture && /\.svg$/i.test(job.output ?? '')) picture = URL.createObjectURL(new Blob([await download(`${route}/output`)], { type: 'image/svg+xml' }));
    render();
  }, error => {
    [job, problem] = [null, error.message];
    render();
  });
}
