// A text area whose own letters are invisible, over a copy of its text with colours and underlines. So typing, undo,
// selection and screen readers are the browser's own.

import { coloured, lineNumbers, shiftFor } from './colours.js';
import { h, patch } from './dom.js';
import { inFormWords } from './fields.js';

// Colouring a longer text would hold up typing.
const longestColoured = 100_000;
const lineHeight = 20;

export function createEditor(onEdit) {
  const numbers = h('pre');
  const flags = h('div');
  const gutter = h('div.gutter', { 'aria-hidden': 'true' }, h('div.scrolled', flags, numbers));
  const copy = h('pre.copy', { 'aria-hidden': 'true' });
  const area = h('textarea', { 'aria-label': 'Model', spellcheck: 'false', wrap: 'off', autocapitalize: 'off' });
  const frame = h('div.editor', gutter, h('div.sheet', copy, area));
  const list = h('div', { role: 'status' });
  let text = '';
  let colours = [];
  let problems = [];

  function goTo({ start, length, line }) {
    area.focus();
    area.setSelectionRange(start, start + length);
    area.scrollTop = (line - 5) * lineHeight;
  }

  function follow() {
    copy.style.translate = `${-area.scrollLeft}px ${-area.scrollTop}px`;
    gutter.firstChild.style.translate = `0 ${-area.scrollTop}px`;
  }

  const listed = problem =>
    h(
      `button.problem.${problem.severity}`,
      { type: 'button', onclick: () => goTo(problem) },
      `Line ${problem.line}: ${problem.severity === 'warning' ? 'warning: ' : ''}${inFormWords(problem.message)}`,
    );

  function render() {
    const isPlain = text.length > longestColoured;
    frame.classList.toggle('plain', isPlain);
    copy.replaceChildren(isPlain ? '' : coloured(text, colours, problems));
    numbers.textContent = lineNumbers(text);
    patch(
      flags,
      problems.map(({ line, severity }) => h(`div.flag.${severity}`, { style: `--line-number: ${line}` })),
    );
    patch(list, problems.map(listed));
    follow();
  }

  area.onscroll = follow;
  area.oninput = () => {
    // Until the next analysis, the last one is made to fit.
    const shift = shiftFor(text, area.value);
    text = area.value;
    colours = shift(colours);
    problems = shift(problems);
    render();
    onEdit(text);
  };

  /** A fault that a job was refused for, which has a line and a column. */
  function problemOf({ line, column = 1, message, excerpt }) {
    const lineStart = text.split('\n', line - 1).reduce((sum, each) => sum + each.length + 1, 0);
    const length = excerpt?.match(/\^*$/)[0].length ?? 0;
    return { start: lineStart + column - 1, length, line, message, severity: 'error' };
  }

  return {
    nodes: [frame, list],
    setText(next) {
      area.value = next;
      area.scrollTo(0, 0);
      text = area.value;
      colours = [];
      problems = [];
      render();
    },
    showAnalysis(analysis) {
      ({ colours, problems } = analysis);
      render();
    },
    showFaults(faults) {
      problems = faults.map(problemOf);
      render();
    },
  };
}
