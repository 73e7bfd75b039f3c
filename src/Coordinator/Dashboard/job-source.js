// What a job was asked: its constants, its options and the text of its inputs.

import { Refusal, call, jobRoute } from './api.js';
import { coloured, lineNumbers } from './colours.js';
import { count, h, size } from './dom.js';
import { inputOf } from './draft.js';
import { labels } from './fields.js';
import { isAut } from './files.js';

const longestShown = 100_000;

/** Those that the job has replaced are marked. */
export const constantCells = constants =>
  constants.map(({ name, value, given }) => h(given ? 'mark' : 'span.cell', `${name} = ${value}`));

function optionCells(request) {
  const values = {
    init: request.init,
    left: request.left,
    right: request.right,
    equivalence: request.equivalence,
    preorder: request.preorder,
    tau: request.tau?.join(', '),
    por: request.por && 'on',
    symmetry: request.symmetry && 'on',
    format: request.out,
    maxStates: count(request.maxStates),
    shards: request.shards,
    checkpointEvery: request.checkpointEvery,
  };
  const pairs = [
    ...Object.entries(values).map(([name, value]) => [labels[name], value]),
    ['Memory limit', size(request.maxMemory)],
  ];
  return pairs.filter(([, value]) => value).map(([label, value]) => h('span.cell', `${label}: ${value}`));
}

async function listing(file) {
  const text = file.text.slice(0, longestShown).trimEnd();
  const isCut = file.text.length > longestShown;
  const { colours = [] } = isAut(file.name) || isCut ? {} : await call('POST', 'analyse', { input: file });
  return [
    h('h3', file.name, isCut && h('span.muted', 'its start')),
    h('div.listing', { tabindex: 0 }, h('pre.numbers', lineNumbers(text)), h('pre', coloured(text, colours))),
  ];
}

export function sourceCard({ job, request, constants }) {
  const card = h('section.card', h('h2', 'What was asked'));
  if (!request) {
    card.append(h('p.muted', 'The version that stored this job did not keep its source and options.'));
    return card;
  }

  async function addListings() {
    try {
      const { files } = await call('GET', `${jobRoute(job)}/source`);
      for (const main of files) {
        const all = [main, ...(main.imports ?? [])];
        for (const file of all.filter(each => !each.sameAs)) card.append(h('div', await listing(inputOf(file, all))));
      }
      if (files.length < request.inputs.length) card.append(h('p.muted', 'An uploaded .aut file is not kept.'));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      card.append(h('p.bad', error.message));
    }
  }

  const group = (title, cells) => cells.length > 0 && [h('h3', title), h('div', cells)];
  card.append(h('div', group('Constants', constantCells(constants)), group('Options', optionCells(request))));
  addListings();
  return card;
}
