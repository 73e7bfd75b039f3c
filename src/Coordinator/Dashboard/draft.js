// The model in the editor with the form's settings, and the earlier ones that were put aside. All are kept in the
// browser's storage, and one that was edited goes only when its owner says so.

const prefix = 'draft:';

// What was typed for one model, and means nothing for another.
const ownSettings = () => ({ defines: {}, unticked: [], formulas: [], left: '', right: '', init: '', tau: '' });

export const usualSettings = () => ({
  ...ownSettings(),
  second: null,
  command: 'check',
  por: false,
  symmetry: false,
  equivalence: 'state-based',
  preorder: '',
  modulo: 'strong',
  format: 'json',
  maxStates: '',
  maxMemory: '',
  shards: '',
  checkpointEvery: '',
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

const read = id => attempt(() => JSON.parse(localStorage[prefix + id]), null);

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

/** Changes the name or the text of one of the draft's files. */
export function editFile(file, changes) {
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
  imports: files.filter(other => other !== file).map(toSend),
});

export const draftInput = () => inputOf(draft, draftFiles());

export const modelRequest = () => ({
  input: draftInput(),
  defines: draft.settings.defines,
  init: draft.settings.init.trim() || undefined,
});
