// A text area whose own letters are invisible, over a copy of its text with colours and underlines. So typing, undo,
// selection and screen readers are the browser's own.

import { coloured, lineNumbers, shiftFor, within } from './colours.js';
import { h, patch } from './dom.js';
import { inFormWords } from './fields.js';

const lineHeight = 20;

/** The offset that lies so many lines after another, or the end. */
function linesOn(text, offset, lines) {
  for (; lines > 0 && offset < text.length; lines--) offset = text.indexOf('\n', offset) + 1 || text.length;
  return offset;
}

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
  let isDrawDue = false;

  function goTo({ start, length, line }) {
    area.focus();
    area.setSelectionRange(start, start + length);
    area.scrollTop = (line - 5) * lineHeight;
  }

  const listed = problem =>
    h(
      `button.problem.${problem.severity}`,
      { type: 'button', onclick: () => goTo(problem) },
      `Line ${problem.line}: ${problem.severity === 'warning' ? 'warning: ' : ''}${inFormWords(problem.message)}`,
    );

  // Only the lines in sight are copied, so a long text is as quick as a short one.
  function draw() {
    isDrawDue = false;
    const skipped = Math.floor(area.scrollTop / lineHeight);
    const above = Math.max(0, skipped - 1);
    const from = linesOn(text, 0, above);
    const to = linesOn(text, from, Math.ceil(area.clientHeight / lineHeight) + 3);
    const shown = text.slice(from, to);
    copy.replaceChildren(coloured(shown, within(colours, from, to), within(problems, from, to)));
    numbers.textContent = lineNumbers(shown, above + 1);
    patch(
      flags,
      problems.map(({ line, severity }) => h(`div.flag.${severity}`, { style: `--line-number: ${line - above}` })),
    );

    const top = above * lineHeight - area.scrollTop;
    copy.style.translate = `${-area.scrollLeft}px ${top}px`;
    gutter.firstChild.style.translate = `0 ${top}px`;
  }

  function drawSoon() {
    if (!isDrawDue) requestAnimationFrame(draw);
    isDrawDue = true;
  }

  function render() {
    patch(list, problems.map(listed));
    drawSoon();
  }

  new ResizeObserver(drawSoon).observe(area);
  area.onscroll = draw;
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
    const lineStart = linesOn(text, 0, line - 1);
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
