// The page on which a model is written and run. With a job's name, it starts from that job.

import { Offline, Refusal, Withdrawn, call, jobRoute } from './api.js';
import { button, h, jobLink, patch, save } from './dom.js';
import { changeSettings, draft, draftFiles, draftInput, editFile, inputOf, modelRequest, openDraft } from './draft.js';
import { createEditor } from './editor.js';
import { labels } from './fields.js';
import { createTabs } from './file-tabs.js';
import { fileButton, isAut } from './files.js';
import { createForm } from './job-form.js';
import { draftOf, jobRequest } from './requests.js';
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
async function freeName(name) {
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
  let form = createForm(run);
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
    drafts.show(openDraft(model));
    showDraft();
  }

  function showDraft() {
    const next = createForm(run);
    form.node.replaceWith(next.node);
    form = next;
    outcome.replaceChildren();
    tabs.showMain();
  }

  function showFile() {
    fileName.value = tabs.file.name;
    editor.setText(tabs.file.text);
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
  }

  function edited(changes) {
    editFile(tabs.file, changes);
    dropAnalysis();
    clearTimeout(timer);
    timer = setTimeout(inspect, pauseInTyping);
  }

  function dropAnalysis() {
    outdated.abort();
    outdated = new AbortController();
    analysis = null;
  }

  /** Of the main file as it is now. It is asked for and shown once. */
  function analysed() {
    return (analysis ??= askForAnalysis(outdated.signal));
  }

  async function askForAnalysis(withdrawal) {
    try {
      const answer = await analyse(draftInput(), withdrawal);
      const ofShown = tabs.file === draft ? answer : await analyse(inputOf(tabs.file, draftFiles()), withdrawal);
      if (withdrawal.aborted) throw new Withdrawn();
      editor.showAnalysis(ofShown);
      form.showOutline(answer);
      return answer;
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
    try {
      const outline = await analysed();
      dropValuesOfLostConstants(outline);
      await (draft.settings.command === 'translate' ? translate() : submit(outline.properties));
    } catch (error) {
      report(error);
    }
    isRunning = false;
  }

  // An error may only hide a constant, and a second file may have others.
  function dropValuesOfLostConstants({ constants, problems }) {
    const { defines, command, second } = draft.settings;
    if (problems.some(problem => problem.severity === 'error') || (command === 'compare' && second)) return;
    const kept = Object.entries(defines).filter(([name]) => constants.some(constant => constant.name === name));
    changeSettings({ defines: Object.fromEntries(kept) });
  }

  async function translate() {
    const { files } = await call('POST', 'translate', modelRequest());
    patch(outcome, files.map(fileCard));
    outcome.scrollIntoView({ block: 'nearest' });
  }

  async function submit(props) {
    const request = jobRequest(props);

    // The server would take that as all of them.
    if (props.length > 0 && request.properties?.length === 0)
      throw new Refusal({ message: `Tick one of the “${labels.props}”, or write a formula.` });

    const { job } = await call('POST', 'jobs', { ...request, job: request.job && (await freeName(request.job)) });
    if (!signal.aborted) location.hash = jobLink(job);
  }

  async function openJob(name) {
    const { request } = await call('GET', jobRoute(name));
    const { files } = await call('GET', `${jobRoute(name)}/source`);
    if (files.length !== request?.inputs.length) throw new Refusal({ message: `The text of ${name} was not stored.` });

    const { properties } = await analyse(files[0]);
    if (signal.aborted) return;
    history.replaceState(null, '', '#/new');
    open(draftOf(request, files, properties));
  }

  async function offerExamples() {
    try {
      const files = [{ name: 'empty.gvpa', text: '' }, ...(await call('GET', 'examples')).files];
      examples.append(...files.map(file => h('option', file.name)));
      examples.onchange = () => {
        open(files.find(file => file.name === examples.value));
        examples.value = '';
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
      if (draft.text !== null) showDraft();
      report(error);
    }
    root.inert = false;
    addEventListener('keydown', onKey, { signal });
    offerExamples();
  }

  signal.onabort = () => clearTimeout(timer);
  start();
}
