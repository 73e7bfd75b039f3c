// The model in the editor, which the simulator shares and which outlives a reload.

export const draft = { name: 'model.gvpa', text: null, defines: {}, ...JSON.parse(sessionStorage.draft ?? '{}') };

export function updateDraft(changes) {
  Object.assign(draft, changes);
  try {
    sessionStorage.draft = JSON.stringify(draft);
  } catch {
    // A model that is too large for the browser's storage lasts until the next reload.
  }
}

export const modelRequest = () => ({ input: { name: draft.name, text: draft.text }, defines: draft.defines });
