// The model in the editor with the form's settings, and the earlier ones that were put aside. All are kept in the
// browser's storage, and one that was edited goes only when its owner says so.

import { isAut } from './files.js';

const prefix = 'draft:';

// What was typed for one model, and means nothing for another. `against` names the draft's file that is the right side
// of a comparison.
const ownSettings = () => ({
  defines: {},
  unticked: [],
  formulas: [],
  left: '',
  right: '',
  against: '',
  init: '',
  tau: '',
  show: '',
});

export const usualSettings = () => ({
  ...ownSettings(),
  command: 'check',
  por: false,
  symmetry: false,
  coverage: false,
  runs: '',
  depth: '',
  seed: '',
  time: '',
  equivalence: 'state-based',
  preorder: '',
  modulo: 'strong',
  format: 'json',
  maxStates: '',
  maxMemory: '',
  shards: '',
  checkpointEvery: '',
  priority: '',
  job: '',
});

// By id: the drafts that the storage has refused.
const unsaved = new Map();

const newId = () => `${Date.now()}-${Math.random().toString(36).slice(2)}`;

/** Gives `otherwise` where the browser allows no storage, or has no room in it. */
function attempt(work, otherwise) {
  try {
    return work();
  } catch {
    return otherwise;
  }
}

/** A name like the given one that none of the files has. */
export function freeName(name, files) {
  let free = name;
  for (let number = 2; files.some(file => file.name === free); number++)
    free = name.replace(/(-1)?(\.\w+)?$/, `-${number}$2`);
  return free;
}

/** A model with the files of another among its own, to be compared with that. */
export function withSecond(model, { name, text, imports = [] }) {
  const files = [model, ...model.imports];
  const isShared = file => files.some(({ name, text }) => name === file.name && text === file.text);
  const clashes = imports.some(file => !isShared(file) && files.some(each => each.name === file.name));

  // In a folder of their own, the imports keep the names by which they find each other.
  const moved = file => ({ ...file, name: `right/${file.name}`, sameAs: file.sameAs && `right/${file.sameAs}` });
  const second = clashes ? moved({ name, text }) : { name: freeName(name, files), text };
  const added = clashes ? imports.map(moved) : imports.filter(file => !isShared(file));
  const own = !clashes && model.imports.find(file => file.name === name && file.text === text);
  const settings = { ...model.settings, against: own ? name : second.name };
  return { ...model, imports: [...model.imports, ...(own ? [] : [second]), ...added], settings };
}

// An earlier version kept the second file among the settings.
function upgraded(stored) {
  const { second, ...settings } = stored.settings;
  const model = { imports: [], ...stored, settings: { ...usualSettings(), ...settings } };
  return second && settings.command === 'compare' ? withSecond(model, second) : model;
}

const read = id => attempt(() => upgraded(JSON.parse(localStorage[prefix + id])), null);

/** The newest first. */
function allDrafts() {
  const keys = attempt(() => Object.keys(localStorage), []).filter(key => key.startsWith(prefix));
  const stored = keys.map(key => read(key.slice(prefix.length))).filter(each => each && !unsaved.has(each.id));
  return [...unsaved.values(), ...stored].sort((a, b) => b.saved - a.saved);
}

const last = read(attempt(() => sessionStorage.draftId)) ?? allDrafts()[0];

/** Its text is null until a model has been loaded. */
export const draft = { id: newId(), name: 'model.gvpa', text: null, imports: [], isEdited: false, ...last };
draft.settings = { ...usualSettings(), ...draft.settings };

function save() {
  // Another tab has changed it, so from here on they are two.
  const stored = read(draft.id);
  if (stored && stored.saved !== draft.saved) draft.id = newId();

  const next = { ...draft, saved: Math.max(Date.now(), (draft.saved ?? 0) + 1) };
  const isSaved = attempt(() => {
    sessionStorage.draftId = draft.id;
    localStorage[prefix + draft.id] = JSON.stringify(next);
    return true;
  }, false);
  if (isSaved) {
    draft.saved = next.saved;
    unsaved.delete(draft.id);
  } else {
    unsaved.set(draft.id, structuredClone(next));
  }
}

addEventListener('beforeunload', event => {
  if ([...unsaved.values()].some(each => each.isEdited)) event.preventDefault();
});

export const isDraftSaved = () => !unsaved.has(draft.id);

export const earlierDrafts = () => allDrafts().filter(each => each.id !== draft.id && each.isEdited);

/** The main file, which is the draft itself, and those that it may import. */
export const draftFiles = () => [draft, ...draft.imports];

/** The right side of a comparison, unless that is in the main file too. */
export const secondFile = () => draft.imports.find(file => file.name === draft.settings.against);

/** Changes the name or the text of one of the draft's files. */
export function editFile(file, changes) {
  if (changes.name && file === secondFile()) draft.settings.against = changes.name;
  Object.assign(file, changes);
  draft.isEdited = true;
  save();
}

export const setImports = imports => editFile(draft, { imports });

const writingOf = ({ text, imports, settings: { formulas, left, right, init } }) =>
  JSON.stringify([text, imports, formulas, left, right, init]);

export function changeSettings(changes) {
  const before = writingOf(draft);
  Object.assign(draft.settings, changes);
  draft.isEdited ||= writingOf(draft) !== before;
  save();
}

export function forgetDraft(id) {
  unsaved.delete(id);
  attempt(() => localStorage.removeItem(prefix + id));
}

/** Takes up a model, or an earlier draft. Returns the draft that this has put aside, if it has. */
export function openDraft({ id, name, text, imports = [], settings, isEdited = false, saved }) {
  // The text of a file that a job did not keep comes later, and the job's settings stay for it.
  const isAwaited = draft.text === '' && draft.name.replace(/\.gz$/i, '') === name;
  if (isAwaited && !settings) ({ settings, imports } = draft);
  settings ??= { ...draft.settings, ...ownSettings() };
  const next = { name, text, imports: structuredClone(imports), settings };
  const isSame = !id && name === draft.name && writingOf(next) === writingOf(draft);
  const aside = !isSame && draft.isEdited ? structuredClone(draft) : null;
  if (!isSame && !aside && !read(draft.id)?.isEdited) forgetDraft(draft.id);

  Object.assign(draft, next, isSame ? {} : { id: id ?? newId(), isEdited, saved });
  save();
  return aside;
}

const toSend = ({ name, text, sameAs }) => ({ name, text: text?.toWellFormed(), sameAs });

/** One of some files as a model, which may import the others. */
export const inputOf = (file, files) => ({
  ...toSend(file),
  imports: files.filter(other => other !== file && !isAut(other.name)).map(toSend),
});

export const draftInput = () => inputOf(draft, draftFiles());

export const modelRequest = () => ({
  input: draftInput(),
  defines: draft.settings.defines,
  init: draft.settings.init.trim() || undefined,
});

/** A short word that differs, but for chance, for any two texts or constants. It is their FNV-1a hash. */
export function fingerprint() {
  const { input, defines, init } = modelRequest();
  const bytes = new TextEncoder().encode(
    JSON.stringify([input.text, input.imports, Object.entries(defines).sort(), init]),
  );
  return (bytes.reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 0).toString(36);
}
