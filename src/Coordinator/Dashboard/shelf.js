// The drafts that have been put aside.

import { ago, button, count, h, patch } from './dom.js';
import { earlierDrafts, forgetDraft, isDraftSaved } from './draft.js';

export function createShelf(onOpen) {
  const notice = h('div', { role: 'status' });
  const list = h('div');
  const shelf = h('details.shelf', h('summary'), list);
  let putAside = null;

  function forget({ id, name }) {
    if (confirm(`Forget this text of ${name} for good?`)) forgetDraft(id);
    render();
  }

  const entry = earlier =>
    h(
      'div.row.entry',
      h('code', earlier.name),
      h('span.muted', `${count(earlier.text.split('\n').length)} lines, changed ${ago(earlier.saved)}`),
      h(
        'div.row.aside',
        button('Open', () => onOpen(earlier)),
        button('Forget', () => forget(earlier)),
      ),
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
