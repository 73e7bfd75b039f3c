import { watch } from './api.js';
import { badge, count, facts, h, patch, size, table } from './dom.js';

function memberRows(members) {
  const cell = (member, field, format) =>
    h(
      'td.number',
      member.role !== 'coordinator' && [
        format(member[field]),
        h('meter', { value: member[field], max: Math.max(1, ...members.map(m => m[field])), 'aria-hidden': 'true' }),
      ],
    );
  return members.map(member =>
    h(
      'tr',
      h('td', h('code', member.address)),
      h('td', member.role),
      h('td', badge(member.status)),
      h('td.number', member.cores),
      cell(member, 'shards', count),
      cell(member, 'states', count),
      cell(member, 'memory', size),
    ),
  );
}

function summary(members) {
  const workers = members.filter(m => m.role !== 'coordinator' && m.status === 'up');
  const total = field => workers.reduce((sum, worker) => sum + worker[field], 0);
  const fullest = (Math.max(...workers.map(w => w.states)) * workers.length) / total('states');
  return facts([
    ['Workers up', workers.length],
    ['Nodes in trouble', members.filter(m => ['unreachable', 'down', 'lost'].includes(m.status)).length],
    ['States', count(total('states'))],
    ['Memory', size(total('memory'))],
    ['Fullest worker', total('states') > 0 ? `${fullest.toFixed(2)} × the mean` : null],
  ]);
}

export function clusterView(root, signal) {
  const show = (...cards) =>
    patch(
      root,
      h('div.row.title', h('h1', 'Cluster')),
      cards.map(card => h('section.card', card)),
    );
  const headings = () => [
    'Address',
    'Role',
    'Status',
    ...['Cores', 'Shards', 'States', 'Memory'].map(name => h('th.number', name)),
  ];
  watch(
    'cluster',
    signal,
    ({ members }) => show(summary(members), table('', headings(), memberRows(members))),
    error => show(h('p.bad', error.message)),
  );
}
