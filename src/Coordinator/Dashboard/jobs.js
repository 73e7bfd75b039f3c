import { Refusal, call, jobRoute, watch } from './api.js';
import { ago, button, duration, h, jobLink, outcome, patch, plural, size, statesOf, table } from './dom.js';
import { constantCells } from './job-source.js';

const mostConstants = 4;

const isActive = job => ['queued', 'running'].includes(job.status);

const plain = text => text.toLowerCase().replaceAll(' ', '');
const wordsOf = text => text.toLowerCase().split(/\s+/).filter(Boolean);
const denials = ['not', 'no'];

/** As JobFilter.cs does, which says why. */
function matches(job, filter) {
  const words = wordsOf(filter.replace(/\s*([=,])\s*/g, '$1'));
  const constants = job.constants?.map(({ name, value }) => plain(`${name}=${value}`)) ?? [];
  const names = plain([job.job, job.title, job.sides, constants].flat().join('\n'));
  const found = wordsOf(job.found ?? '');
  const isDenied = found.some(word => denials.includes(word) && !words.includes(word));
  const states = [job.status, job.command ?? '', ...(isDenied ? [] : found)];
  return words.every(word => {
    if (word.endsWith('=')) return constants.some(constant => constant.startsWith(word));
    if (word.includes('=')) return constants.includes(word);
    if (denials.includes(word) && words.length > 1) return found.includes(word);
    return names.includes(word) || states.some(state => state.startsWith(word));
  });
}

/** With the constants that the job has replaced first. */
function question({ command, title, sides, constants = [] }) {
  const shown = constants.toSorted((a, b) => Number(b.given ?? 0) - Number(a.given ?? 0)).slice(0, mostConstants);
  return [
    `${command ?? ''} `,
    h('span.muted', title, ' '),
    sides && h('span', h('code', sides[0]), h('span.muted', ' against '), h('code', sides[1]), ' '),
    constantCells(shown),
    constants.length > mostConstants && '…',
  ];
}

export function jobsView(root, signal, _, query) {
  const filter = h('input', {
    type: 'search',
    placeholder: 'Filter',
    'aria-label': 'Filter',
    value: query.get('filter'),
  });
  const tools = h('span');
  const list = h('section.card');
  const ticked = new Set();
  let jobs = [];
  let problems = [];

  const shown = () => jobs.filter(job => matches(job, filter.value));

  // Only what is in sight can be deleted.
  const deletable = () => shown().filter(job => !isActive(job));
  const chosen = () => deletable().filter(job => ticked.has(job.job));

  function tickBox(label, group) {
    const checked = group.length > 0 && group.every(job => ticked.has(job.job));
    function onchange() {
      for (const { job } of group) ticked[checked ? 'delete' : 'add'](job);
      render();
    }
    return h('input', { type: 'checkbox', 'aria-label': label, checked, disabled: group.length === 0, onchange });
  }

  async function deleteChosen() {
    const doomed = chosen();
    if (!confirm(`Delete ${plural(doomed.length, 'job')}, with their checkpoints and results?`)) return;
    problems = [];
    for (const { job: name } of doomed) {
      try {
        await call('DELETE', jobRoute(name));
        ticked.delete(name);
        jobs = jobs.filter(job => job.job !== name);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        problems.push({ name, text: `${name} was not deleted: ${error.message}` });
      }
      render();
    }
  }

  const row = job =>
    h(
      'tr',
      h('td.tick', tickBox(`Select ${job.job}`, isActive(job) ? [] : [job])),
      h('td.name', h('a', { href: jobLink(job.job) }, job.job)),
      h('td.found', outcome(job), ' ', h('span.muted', job.progress?.phase)),
      h('td.question', question(job)),
      h('td.number.states', statesOf(job)),
      h('td.number', job.seconds != null && duration(job.seconds)),
      h('td.number', size(job.progress?.memory ?? job.peakMemory)),
      h('td.number.muted', job.created && ago(job.created)),
    );

  function content() {
    if (jobs.length === 0) return h('p', 'There are no jobs yet. ', h('a', { href: '#/new' }, 'Start one'), '.');
    if (shown().length === 0) return h('p.muted', 'No job matches the filter.');
    const numbers = ['States', 'Time', 'Memory', 'Created'].map(name => h('th.number', name));
    const headings = [h('th.tick', tickBox('Select all', deletable())), 'Job', 'Found', 'Command', ...numbers];
    return table('jobs', headings, shown().map(row));
  }

  function render() {
    const number = chosen().length;
    patch(tools, button(number > 0 ? `Delete ${plural(number, 'job')}` : 'Delete', deleteChosen, number > 0));
    patch(
      list,
      content(),
      problems
        .filter(({ name }) => ticked.has(name) && shown().some(job => job.job === name))
        .map(({ text }) => h('p.bad', { role: 'alert' }, text)),
    );
  }

  filter.oninput = () => {
    history.replaceState(null, '', filter.value ? `#/jobs?filter=${encodeURIComponent(filter.value)}` : '#/jobs');
    render();
  };
  root.append(h('div.row.title', h('h1', 'Jobs'), h('div.row.aside', filter, tools)), list);
  watch(
    'jobs',
    signal,
    answer => {
      jobs = answer.jobs.reverse();
      render();
    },
    error => patch(list, h('p.bad', error.message)),
  );
}
