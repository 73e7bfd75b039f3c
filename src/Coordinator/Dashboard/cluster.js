import { watch } from './api.js';
import { badge, count, facts, h, patch, size, table } from './dom.js';

function memberRows(members) {
  const fullest = field => Math.max(1, ...members.map(member => member[field]));
  const cell = (member, name, value, max, text) =>
    h(
      'td.number',
      { 'data-name': name },
      member.role !== 'coordinator' && [text, h('meter', { value, max, 'aria-hidden': 'true' })],
    );
  const share = (member, name, field) => cell(member, name, member[field], fullest(field), count(member[field]));
  const memory = ({ memory, maxMemory }) => (maxMemory ? `${size(memory)} of ${size(maxMemory)}` : size(memory));
  return members.map(member =>
    h(
      'tr',
      h('td', h('code', member.address)),
      h('td', member.role),
      h('td', badge(member.status)),
      h('td.number', { 'data-name': 'Cores' }, member.cores),
      share(member, 'Shards', 'shards'),
      share(member, 'States', 'states'),
      cell(member, 'Memory', member.memory, member.maxMemory ?? fullest('memory'), memory(member)),
    ),
  );
}

function summary(members) {
  const workers = members.filter(m => m.role !== 'coordinator' && m.status === 'up');
  const total = field => workers.reduce((sum, worker) => sum + (worker[field] ?? 0), 0);
  const fullest = (Math.max(...workers.map(w => w.states)) * workers.length) / total('states');
  return facts([
    ['Workers up', workers.length],
    ['Nodes in trouble', members.filter(m => ['unreachable', 'down', 'lost'].includes(m.status)).length],
    ['States', count(total('states'))],
    ['Memory', workers.length > 0 ? `${size(total('memory'))} of ${size(total('maxMemory'))}` : null],
    ['Fullest worker', total('states') > 0 ? `${fullest.toFixed(2)} × the mean` : null],
  ]);
}

const storeNotice = problem =>
  h('p.bad', { role: 'alert' }, `The store is lost, so no job can start, finish or take a checkpoint: ${problem}`);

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
    ({ members, storeProblem }) =>
      show(
        [summary(members), storeProblem && storeNotice(storeProblem)],
        table('members', headings(), memberRows(members)),
      ),
    error => show(h('p.bad', error.message)),
  );
}
