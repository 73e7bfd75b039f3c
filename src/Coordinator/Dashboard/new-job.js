// The page on which a model is written and run. With a job's name, it starts from that job.

import { Offline, Refusal, Withdrawn, call, jobRoute } from './api.js';
import { button, h, jobLink, patch, save } from './dom.js';
import {
  changeSettings,
  draft,
  draftFiles,
  draftInput,
  editFile,
  inputOf,
  modelRequest,
  openDraft,
  secondFile,
} from './draft.js';
import { createEditor } from './editor.js';
import { labels } from './fields.js';
import { createTabs } from './file-tabs.js';
import { fileButton, isAut } from './files.js';
import { createForm } from './job-form.js';
import { draftOf, jobRequest } from './requests.js';
import { warningCard } from './results.js';
import { createShelf } from './shelf.js';

const pauseInTyping = 150;
const nothing = { colours: [], problems: [], constants: [], properties: [] };

const analyse = async (input, withdrawal) =>
  isAut(input.name) ? nothing : call('POST', 'analyse', { input }, withdrawal);

function fileCard({ name, text }) {
  const download = button('Download', () => save(name, new Blob([text])));
  return h('section.card', h('div.row', h('h2', name), h('div.aside', download)), h('pre', text));
}

/** The name itself if no job has it, or else with the first free number. So a named job can be run again. */
async function freeJobName(name) {
  const taken = new Set((await call('GET', 'jobs')).jobs.map(each => each.job));
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${name}-${number}`;
  return free;
}

export function newJobView(root, signal, [startFrom]) {
  const fileName = h('input.file-name', { 'aria-label': 'File name', spellcheck: 'false', onchange: renamed });
  const examples = h('select', { 'aria-label': 'Example' }, h('option', { value: '' }, 'Examples…'));
  const editor = createEditor(text => edited({ text }));
  const tabs = createTabs(showFile);
  const drafts = createShelf(open);
  const outcome = h('div', { role: 'status' });
  const newForm = () => createForm({ onRun: run, onChange: settingsChanged, onSecond: tabs.addSecond });
  let form = newForm();
  let analysis = null;
  let outdated = new AbortController();
  let timer;
  let isRunning = false;

  const tools = h(
    'div.row.aside',
    examples,
    fileButton('Open…', open),
    button('Save', () => save(tabs.file.name, new Blob([tabs.file.text]))),
  );
  const sheet = h('section.card', h('div.row', fileName, tools), drafts.notice, tabs.node, editor.nodes, drafts.shelf);
  root.append(h('div.row.title', h('h1', 'New job')), h('div.columns', sheet, form.node), outcome);

  function open(model) {
    examples.value = '';
    drafts.show(openDraft(model) ?? undefined);
    showDraft();
  }

  function showDraft() {
    const next = newForm();
    form.node.replaceWith(next.node);
    form = next;
    tabs.showMain();
  }

  function showFile() {
    fileName.value = tabs.file.name;
    editor.setText(tabs.file.text);
    form.showFields();
    dropAnalysis();
    inspect();
  }

  // The name's ending says what the text is.
  function renamed() {
    const name = fileName.value.trim();
    const isFree = name && draftFiles().every(file => file.name !== name);
    if (isFree) edited({ name });
    fileName.value = tabs.file.name;
    tabs.render();
    form.showFields();
  }

  function edited(changes) {
    editFile(tabs.file, changes);
    examples.value = '';
    inspectSoon();
  }

  // A setting may be the cause of an error that is shown, or decide whose constants are.
  function settingsChanged() {
    form.showFields();
    inspectSoon();
  }

  function inspectSoon() {
    dropAnalysis();
    clearTimeout(timer);
    timer = setTimeout(inspect, pauseInTyping);
  }

  // All that was said of the draft goes when it changes.
  function dropAnalysis() {
    outdated.abort();
    outdated = new AbortController();
    analysis = null;
    form.showFaults([]);
    outcome.replaceChildren();
  }

  /** Of the main file as it is now. It is asked for and shown once. */
  function analysed() {
    return (analysis ??= askForAnalysis(outdated.signal));
  }

  async function askForAnalysis(withdrawal) {
    try {
      const answer = await analyse(draftInput(), withdrawal);
      const ofShown = tabs.file === draft ? answer : await analyse(inputOf(tabs.file, draftFiles()), withdrawal);
      const second = draft.settings.command === 'compare' && secondFile();
      const ofSecond = second ? await analyse(inputOf(second, draftFiles()), withdrawal) : nothing;
      if (withdrawal.aborted) throw new Withdrawn();

      const further = ofSecond.constants.filter(({ name }) => !answer.constants.some(each => each.name === name));
      const constants = [...answer.constants, ...further];
      editor.showAnalysis(ofShown);
      form.showOutline({ ...answer, constants });
      return { ...answer, constants, problems: [...answer.problems, ...ofSecond.problems] };
    } catch (error) {
      if (!withdrawal.aborted) analysis = null;
      throw error;
    }
  }

  async function inspect() {
    drafts.show();
    try {
      await analysed();
    } catch (error) {
      if (!(error instanceof Offline)) report(error);
      else if (!signal.aborted) timer = setTimeout(inspect, 1000);
    }
  }

  /** Marks in the editor what lies in its file, and in the form the rest. */
  function report(error) {
    if (error instanceof Withdrawn) return;
    if (!(error instanceof Refusal)) throw error;
    const all = error.detail.all ?? [error.detail];
    const isInSight = fault => fault.file === tabs.file.name && fault.line > 0;
    if (all.some(isInSight)) editor.showFaults(all.filter(isInSight));
    form.showFaults(all.filter(fault => !isInSight(fault)));
  }

  async function run() {
    if (isRunning || draft.text === null) return;
    isRunning = true;
    form.showFaults([]);
    outcome.replaceChildren();
    try {
      const outline = await analysed();
      dropValuesOfLostConstants(outline);
      await (draft.settings.command === 'translate' ? translate() : submit(outline.properties));
    } catch (error) {
      report(error);
    }
    isRunning = false;
  }

  // An error may only hide a constant.
  function dropValuesOfLostConstants({ constants, problems }) {
    const { defines } = draft.settings;
    if (problems.some(problem => problem.severity === 'error')) return;
    const kept = Object.entries(defines).filter(([name]) => constants.some(constant => constant.name === name));
    changeSettings({ defines: Object.fromEntries(kept) });
  }

  async function translate() {
    const { files, warnings } = await call('POST', 'translate', modelRequest(), outdated.signal);
    patch(outcome, warningCard(warnings), files.map(fileCard));
    outcome.scrollIntoView({ block: 'nearest' });
  }

  async function submit(props) {
    const request = jobRequest(props);

    // The server would take that as all of them.
    if (props.length > 0 && request.properties?.length === 0)
      throw new Refusal({ message: `Tick one of the “${labels.props}”, or write a formula.` });

    const { job } = await call('POST', 'jobs', { ...request, job: request.job && (await freeJobName(request.job)) });
    if (!signal.aborted) location.hash = jobLink(job);
  }

  async function openJob(name) {
    const { request } = await call('GET', jobRoute(name));
    const { files } = await call('GET', `${jobRoute(name)}/source`);
    if (!request) throw new Refusal({ message: `The version that stored ${name} did not keep its text.` });

    // Only an .aut file can be missing. It gets an empty tab.
    const kept = [...files];
    const inputs = request.inputs.map(input => (kept[0]?.name === input.name ? kept.shift() : { ...input, text: '' }));
    const { properties } = await analyse(inputs[0]);
    if (signal.aborted) return;
    history.replaceState(null, '', '#/new');
    open(draftOf(request, inputs, properties));

    const lost = inputs.filter(input => !files.includes(input)).map(input => input.name);
    if (lost.length > 0) report(new Refusal({ message: `The job did not keep ${lost.join(' or ')}. Open it again.` }));
  }

  async function offerExamples() {
    try {
      const files = [{ name: 'empty.gvpa', text: '' }, ...(await call('GET', 'examples')).files];
      examples.append(...files.map(file => h('option', file.name)));

      // The list stays on the example until that is edited, so the arrow keys go on to the next.
      examples.onchange = () => {
        const chosen = files.find(file => file.name === examples.value);
        if (chosen) open(chosen);
        examples.value = chosen?.name ?? '';
      };
      if (draft.text === null && !signal.aborted) open(files.find(file => file.name === 'broken-lock.gvpa'));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!signal.aborted) setTimeout(offerExamples, 1000);
    }
  }

  function onKey(event) {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    form.node.requestSubmit();
  }

  // Until the job's own text is here, there is nothing to type into or to run.
  async function start() {
    root.inert = Boolean(startFrom);
    drafts.show();
    if (draft.text !== null && !startFrom) showDraft();
    try {
      if (startFrom) await openJob(startFrom);
    } catch (error) {
      // No other model may stand there, ready to run in the job's place.
      if (!signal.aborted) open({ name: 'empty.gvpa', text: '' });
      report(error);
    }
    root.inert = false;
    addEventListener('keydown', onKey, { signal });
    offerExamples();
  }

  signal.onabort = () => clearTimeout(timer);
  start();
}
