// Shows the view that the address names, as in #/VIEW/PART/PART?QUERY.

import { clusterView } from './cluster.js';
import { jobView } from './job.js';
import { jobsView } from './jobs.js';
import { newJobView } from './new-job.js';
import { traceView } from './trace.js';

const views = {
  jobs: jobsView,
  job: jobView,
  new: newJobView,
  trace: traceView,
  simulator: traceView,
  cluster: clusterView,
};
const tabs = { job: 'jobs', trace: 'jobs' };
const main = document.querySelector('main');
let leave = new AbortController();

// A % that starts no escape stands for itself.
function decoded(part) {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function show() {
  leave.abort();
  leave = new AbortController();
  const [address, query] = location.hash.slice(2).split('?');
  const [name, ...parts] = address.split('/');
  const view = Object.hasOwn(views, name) ? name : 'jobs';
  for (const link of document.querySelectorAll('nav a')) {
    link.ariaCurrent = link.hash === `#/${tabs[view] ?? view}` ? 'page' : null;
    if (link.ariaCurrent) document.title = `${link.textContent} · gvc`;
  }
  const root = document.createElement('div');
  main.replaceChildren(root);
  views[view](root, leave.signal, parts.map(decoded), new URLSearchParams(query));
}

addEventListener('hashchange', () => {
  show();
  main.focus({ preventScroll: true });
});
show();
