// The tabs above the editor: one for the model's main file, and one for each file that it may import.

import { button, h, patch } from './dom.js';
import { draft, draftFiles, setImports } from './draft.js';
import { fileButton } from './files.js';

function freeName() {
  const taken = new Set(draftFiles().map(file => file.name));
  let number = 1;
  while (taken.has(`part-${number}.gvpa`)) number++;
  return `part-${number}.gvpa`;
}

/** `onShow` is called when another file is to be shown, or the files have changed. */
export function createTabs(onShow) {
  const tabs = h('div.row', { role: 'group', 'aria-label': 'Files' });
  const removal = button('Remove file', remove);
  const tools = h(
    'div.row.aside',
    removal,
    button('New file', () => add({ name: freeName(), text: '' })),
    fileButton('Add file…', add),
  );

  // Its place among the draft's files, where the main file is the first.
  let shown = 0;

  function show(place) {
    shown = place;
    render();
    onShow();
  }

  function add(file) {
    const namesake = draftFiles().find(each => each.name === file.name);
    if (namesake === draft) return alert(`${file.name} is the name of the main file.`);
    if (namesake?.text && !confirm(`Replace the text of ${file.name}?`)) return;
    setImports([...draft.imports.filter(each => each !== namesake), file]);
    show(draft.imports.length);
  }

  function remove() {
    const file = draftFiles()[shown];
    if (file.text && !confirm(`Remove ${file.name} from this model for good?`)) return;
    setImports(draft.imports.filter(each => each !== file));
    show(0);
  }

  // Another name for a file has no text of its own.
  function render() {
    const tab = (file, place) =>
      !file.sameAs &&
      h('button.tab', { type: 'button', 'aria-pressed': `${place === shown}`, onclick: () => show(place) }, file.name);
    patch(tabs, draft.imports.length > 0 && draftFiles().map(tab));
    removal.hidden = shown === 0;
  }

  render();
  return {
    node: h('div.row.files', tabs, tools),
    render,
    get file() {
      return draftFiles()[shown];
    },
    showMain: () => show(0),
  };
}
