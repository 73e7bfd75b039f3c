// The picture of a job that has stopped, or why there is none.

import { Refusal, call, download, jobRoute } from './api.js';
import { button, count, h } from './dom.js';
import { isAut } from './files.js';
import { graphView } from './graph.js';
import { moveOf, unbroken } from './path.js';

// These are the server's limits.
const mostStates = 5000;
const mostTransitions = 50_000;
const limit = `${count(mostStates)} states and ${count(mostTransitions)} transitions`;

// Of a longer trace, so many steps are marked.
const mostMarked = 2000;

const remark = text => h('p.muted', text);

function tracesOf({ properties = [], error }) {
  const found = [...properties, { ...error, name: 'the way to the error' }].filter(each => each.steps);
  return found.toSorted((a, b) => Number(a.holds ?? 0) - Number(b.holds ?? 0));
}

const permutes = ({ result }) => result.reductions?.includes('symmetry');

async function ofModel(job) {
  const por = Boolean(job.result.reductions) && !permutes(job);
  const found = tracesOf(job.result);
  const paths = found.map(({ initial, steps }) => [
    { start: initial?.choice ?? 0 },
    ...unbroken(steps).slice(0, mostMarked).map(moveOf),
  ]);
  const graph = await call('POST', `${jobRoute(job.job)}/graph`, { paths, por });
  const traces = found.map(({ name }, i) => ({ name, states: graph.paths[i] }));
  function linkTo(choices) {
    const [start = 0, ...steps] = graph.hasRoot ? choices : [0, ...choices];
    return `#/simulator/${encodeURIComponent(job.job)}?path=${steps.join('.')}${start > 0 ? `&start=${start}` : ''}`;
  }

  return [
    !graph.isWhole &&
      remark(`The whole graph has more than a picture's ${limit}. These are the states nearest to the start.`),
    graph.hasRoot && remark('A root stands in front of the initial states, with a tau step to each.'),
    por && remark('It has only the steps that the partial order keeps.'),
    permutes(job) && remark('This is the graph without the reductions.'),
    graphView(graph, { traces, linkTo }),
  ];
}

async function ofOutput(job, signal) {
  const file = await download(`${jobRoute(job.job)}/output`);
  if (/\.json$/i.test(job.output)) return graphView(JSON.parse(await file.text()));

  const src = URL.createObjectURL(new Blob([file], { type: 'image/svg+xml' }));
  signal.addEventListener('abort', () => URL.revokeObjectURL(src));
  return h('img.picture', { src, alt: 'The states and transitions' });
}

function whyNone({ command, status, result, output }) {
  if (command === 'compare') return 'A comparison has two graphs, and no picture. Explore a side to see its own.';
  if (status !== 'done') return 'There is no picture, since the job has not come to its end.';
  if (command === 'check') return 'There is no picture of a check on an .aut file. Explore the file to see its graph.';

  const states = result.reducedStates ?? result.states;
  const transitions = result.reducedTransitions ?? result.transitions;
  const size = `${count(states)} states and ${count(transitions)} transitions`;
  if (states > mostStates || transitions > mostTransitions)
    return `There is no picture: it would have ${size}, and takes ${limit}.${output ? ` Download it above, as ${output}.` : ''}`;
  return 'There is no picture. Run the job again with “a graph to explore” as its output.';
}

export function graphCard(job, signal) {
  const body = h('div');
  const show = content => body.replaceChildren(h('div', content));
  async function load(source) {
    show(remark('Drawing…'));
    try {
      show(await source(job, signal));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      show([remark(`There is no picture: ${error.message}`), button('Try again', () => load(source))]);
    }
  }

  // A model's own graph can be had at any time. That of a quotient or of a file is there only as an output.
  const hasModel = ['explore', 'check'].includes(job.command) && !isAut(job.title);
  const hasPicture = /\.(json|svg)$/i.test(job.output ?? '');
  const ofClasses = async () => [
    remark('Each state stands for all its permutations, so a step may lead to a permutation of the state shown.'),
    await ofOutput(job, signal),
    button('Show the model’s own graph', () => load(ofModel)),
  ];
  if (hasPicture && !hasModel) load(ofOutput);
  else if (hasPicture && permutes(job)) load(ofClasses);
  else if (!hasModel) show(remark(whyNone(job)));
  else if (job.states <= mostStates) load(ofModel);
  else {
    const why = remark(`The job has found ${count(job.states)} states, and a picture takes ${limit}.`);
    show([why, button('Show those near the start', () => load(ofModel))]);
  }
  return h('section.card', h('h2', job.command === 'reduce' ? 'Quotient' : 'Graph'), body);
}
