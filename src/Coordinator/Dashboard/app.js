// Shows the view that the address names.

import { clusterView } from './cluster.js';
import { jobView } from './job.js';
import { jobsView } from './jobs.js';
import { newJobView } from './new-job.js';
import { simulatorView } from './simulator.js';

const views = { jobs: jobsView, job: jobView, new: newJobView, simulator: simulatorView, cluster: clusterView };
const main = document.querySelector('main');
let leave = new AbortController();

function show() {
  leave.abort();
  leave = new AbortController();
  const [name, ...parts] = location.hash.slice(2).split('/');
  const view = Object.hasOwn(views, name) ? name : 'jobs';
  for (const link of document.querySelectorAll('nav a')) {
    link.ariaCurrent = link.hash === `#/${view === 'job' ? 'jobs' : view}` ? 'page' : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · gvc`;
  }
  const root = document.createElement('div');
  main.replaceChildren(root);
  views[view](root, leave.signal, ...parts.map(decodeURIComponent));
}

addEventListener('hashchange', () => {
  show();
  main.focus({ preventScroll: true });
});
show();
