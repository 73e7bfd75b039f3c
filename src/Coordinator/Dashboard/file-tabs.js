// The tabs above the editor: one for the model's main file, and one for each file that it may import.

import { button, h, patch } from './dom.js';
import { changeSettings, draft, draftFiles, freeName, secondFile, setImports } from './draft.js';
import { fileButton } from './files.js';

/** `onShow` is called when another file is to be shown, or the files have changed. */
export function createTabs(onShow) {
  const tabs = h('div.row', { role: 'group', 'aria-label': 'Files' });
  const removal = button('Remove file', remove);
  const tools = h(
    'div.row.aside',
    removal,
    button('New file', () => add({ name: freeName('part-1.gvpa', draftFiles()), text: '' })),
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

  // A file of the same name as the main one is mostly another version of it.
  function addSecond({ name, text }) {
    const file = { name: name === draft.name ? freeName(name, [draft]) : name, text };
    const others = draft.imports.filter(each => each.name !== file.name);
    const replaced = draft.imports.find(each => each.name === file.name);
    if (replaced?.text && replaced !== secondFile() && !confirm(`Replace the text of ${file.name}?`)) return;
    setImports([...others, file]);
    changeSettings({ against: file.name });
    show(0);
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
    addSecond,
    get file() {
      return draftFiles()[shown];
    },
    showMain: () => show(0),
  };
}
