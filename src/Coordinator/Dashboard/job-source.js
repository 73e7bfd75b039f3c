// What a job was asked: its constants, its options and the text of its inputs.

import { Refusal, call, jobRoute } from './api.js';
import { coloured, lineNumbers } from './colours.js';
import { compact, count, h, size } from './dom.js';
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
    coverage: request.coverage && 'on',
    show: request.show?.join(', '),
    runs: count(request.runs),
    depth: count(request.depth),
    seed: request.seed?.toString(),
    time: request.time,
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

/** A step is known by its file's name from the folder that the job was started in, and a listing from the model's. */
const stepsIn = (file, main, coverage = []) =>
  coverage.filter(step => {
    if (file === main) return !step.imported;
    const ends = ({ name }) => `/${step.file.replaceAll('\\', '/')}`.endsWith(`/${name.replace(/^(\.\.\/)+/, '')}`);
    return step.imported && file === main.imports.filter(ends).toSorted((a, b) => b.name.length - a.name.length)[0];
  });

/** For each line, the counts of its steps. */
function countsColumn(lines, steps) {
  const byLine = Map.groupBy(
    steps.toSorted((a, b) => a.column - b.column),
    step => step.line,
  );
  const countsOf = (_, i) =>
    byLine
      .get(i + 1)
      ?.map(step => compact(step.count))
      .join(', ') ?? '';
  const text = `${lines.map(countsOf).join('\n')}\n`;
  return h('pre.numbers.counts', { title: 'The transitions that took each step' }, text);
}

async function listing(file, steps) {
  const text = file.text.slice(0, longestShown).trimEnd();
  const isCut = file.text.length > longestShown;
  const { colours = [] } = isAut(file.name) || isCut ? {} : await call('POST', 'analyse', { input: file });

  const lines = text.split('\n');
  let offset = 0;
  const lineStarts = lines.map(line => (offset += line.length + 1) - line.length - 1);
  const untaken = steps
    .filter(step => step.count === 0 && step.line <= lines.length)
    .map(({ line, column, length }) => ({ start: lineStarts[line - 1] + column - 1, length, severity: 'untaken' }));
  const columns = [h('pre.numbers', lineNumbers(text)), steps.length > 0 && countsColumn(lines, steps)];
  return [
    h('h3', file.name, isCut && h('span.muted', 'its start')),
    h('div.listing', { tabindex: 0 }, columns, h('pre', coloured(text, colours, untaken))),
  ];
}

export function sourceCard({ job, request, constants, result }) {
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
        for (const file of all.filter(each => !each.sameAs))
          card.append(h('div', await listing(inputOf(file, all), stepsIn(file, main, result?.coverage))));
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
