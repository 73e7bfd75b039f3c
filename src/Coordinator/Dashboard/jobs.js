import { watch } from './api.js';
import { ago, badge, count, h, patch, table } from './dom.js';

const row = job =>
  h(
    'tr',
    h('td', h('a', { href: `#/job/${encodeURIComponent(job.job)}` }, job.job)),
    h('td', badge(job.status), ' ', h('span.muted', job.progress?.phase)),
    h('td', job.command, ' ', h('span.muted', job.title)),
    h('td.number', count(job.states)),
    h('td.number.muted', job.created && ago(job.created)),
  );

export function jobsView(root, signal) {
  const show = content => patch(root, h('div.row.title', h('h1', 'Jobs')), h('section.card', content));
  watch(
    'jobs',
    signal,
    ({ jobs }) =>
      show(
        jobs.length === 0
          ? h('p', 'There are no jobs yet. ', h('a', { href: '#/new' }, 'Start one'), '.')
          : table(
              '',
              ['Job', 'Status', 'Command', h('th.number', 'States'), h('th.number', 'Created')],
              jobs.reverse().map(row),
            ),
      ),
    error => show(h('p.bad', error.message)),
  );
}
