import { h, patch } from './dom.js';

/** A text area with line numbers, in which errors are marked at their lines and listed below. */
export function createEditor(onEdit) {
  const gutter = h('div.gutter', { 'aria-hidden': 'true' });
  const area = h('textarea', { 'aria-label': 'Model', spellcheck: 'false', wrap: 'off', autocapitalize: 'off' });
  const list = h('div', { role: 'status' });
  let errors = [];

  function goTo({ line, column = 1 }) {
    const offset = area.value
      .split('\n')
      .slice(0, line - 1)
      .reduce((sum, text) => sum + text.length + 1, column - 1);
    area.focus();
    area.setSelectionRange(offset, offset + 1);
    area.scrollTop = (area.scrollHeight * (line - 5)) / gutter.childElementCount;
  }

  function render() {
    const wrong = new Set(errors.map(error => error.line));
    patch(
      gutter,
      area.value.split('\n', 20_000).map((_, i) => h(`div.${wrong.has(i + 1) ? 'wrong' : ''}`, i + 1)),
    );
    patch(
      list,
      errors.map(error =>
        h('button.problem', { type: 'button', onclick: () => goTo(error) }, `Line ${error.line}: ${error.message}`),
      ),
    );
    gutter.scrollTop = area.scrollTop;
  }

  area.oninput = () => {
    render();
    onEdit(area.value);
  };
  area.onscroll = () => {
    gutter.scrollTop = area.scrollTop;
  };
  return {
    nodes: [h('div.editor', gutter, area), list],
    setText(text) {
      area.value = text;
      render();
    },
    mark(found) {
      errors = found;
      render();
    },
  };
}

// A byte order mark shows UTF-16, and so does the zero half of a first character that is ASCII.
function encodingOf([first, second]) {
  if (first === 0xff || second === 0) return 'utf-16le';
  if (first === 0xfe || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** The text of a file, in the encoding that its first bytes show. */
export async function readFile(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}
