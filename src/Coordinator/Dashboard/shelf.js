// The drafts that have been put aside.

import { button, h, patch, plural } from './dom.js';
import { draft, earlierDrafts, forgetDraft, isDraftSaved } from './draft.js';

const linesOf = ({ text, imports, settings: { formulas, left, right, init } }) =>
  [text, ...imports.map(file => file.text ?? ''), ...formulas, left, right, init]
    .flatMap(part => part.split('\n'))
    .map(line => line.trim())
    .filter(Boolean);

/** The first of its lines that the fewest drafts of the same name have too. */
function tellingLine(earlier, others) {
  const rivals = others
    .filter(each => each !== earlier && each.name === earlier.name)
    .map(each => new Set(linesOf(each)));
  const sharers = line => rivals.filter(lines => lines.has(line)).length;
  return linesOf(earlier).reduce(
    (best, line) => (sharers(line) < sharers(best) ? line : best),
    linesOf(earlier)[0] ?? '',
  );
}

export function createShelf(onOpen) {
  const notice = h('div', { role: 'status' });
  const list = h('div');
  const shelf = h('details.shelf', h('summary'), list);
  let putAside = null;

  function forget({ id, name }) {
    if (confirm(`Forget this text of ${name} for good?`)) forgetDraft(id);
    render();
  }

  const entry = (earlier, _, all) =>
    h(
      'div.row.entry',
      h('code', earlier.name),
      h(
        'span.muted',
        `${plural(earlier.text.split('\n').length, 'line')}, changed ${new Date(earlier.saved).toLocaleString()}`,
      ),
      h(
        'div.row.aside',
        button('Open', () => onOpen(earlier)),
        button('Forget', () => forget(earlier)),
      ),
      h('code.telling', tellingLine(earlier, [...all, ...(draft.text === null ? [] : [draft])])),
    );

  function render() {
    const drafts = earlierDrafts();
    const aside = drafts.find(each => each.id === putAside?.id);
    shelf.hidden = drafts.length === 0;
    shelf.firstChild.textContent = `Earlier texts (${drafts.length})`;
    patch(list, drafts.map(entry));
    patch(
      notice,
      aside &&
        h(
          'p.notice.row',
          `Your ${aside.name} was put aside.`,
          button('Bring it back', () => onOpen(aside)),
        ),
      !isDraftSaved() &&
        h('p.notice', 'The browser has no room to keep this text. Save it as a file before you leave.'),
    );
  }

  return {
    notice,
    shelf,
    /** `aside` is the draft that has just made way, if one has. */
    show(aside = putAside) {
      putAside = aside;
      render();
    },
  };
}
