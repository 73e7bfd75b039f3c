// Building and updating the page. Strings only ever become text nodes, so nothing a user wrote is read as markup.

const shapes = new Set(['svg', 'path', 'line', 'text', 'g', 'circle', 'rect']);
const handlers = ['onclick', 'oninput', 'onchange', 'onsubmit', 'onscroll'];

/** An element from a tag with classes, such as `td.number`, then perhaps an object of attributes, then its children. */
export function h(spec, ...content) {
  const [tag, ...classes] = spec.split('.');
  const node = shapes.has(tag)
    ? document.createElementNS('http://www.w3.org/2000/svg', tag)
    : document.createElement(tag);
  if (classes.some(Boolean)) node.classList.add(...classes.filter(Boolean));
  const attributes = content[0]?.constructor === Object ? content.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (handlers.includes(name)) node[name] = value;
    else if (value !== false && value != null) setAttribute(node, name, value);
  }
  for (const child of present(content)) node.append(child);
  return node;
}

// The page's security policy allows a style only through the object model.
function setAttribute(node, name, value) {
  if (name === 'style') node.style.cssText = value;
  else node.setAttribute(name, value);
}

const present = content => content.flat(Infinity).filter(item => item !== false && item != null && item !== '');

/** Makes a node's children like the given ones, keeping those that can stay, so that focus and clicks survive. */
export function patch(parent, ...content) {
  const wanted = present(content).map(item => (item instanceof Node ? item : document.createTextNode(item)));
  wanted.forEach((next, i) => {
    const old = parent.childNodes[i];
    if (!old) parent.append(next);
    else if (old.nodeName !== next.nodeName) old.replaceWith(next);
    else if (old instanceof Text) patchText(old, next);
    else patchElement(old, next);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

// Setting the same text again would clear a selection in it.
function patchText(old, next) {
  if (old.data !== next.data) old.data = next.data;
}

function patchElement(old, next) {
  for (const name of old.getAttributeNames()) {
    if (!next.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value) setAttribute(old, name, value);
  }
  if (old.type === 'checkbox') old.checked = next.checked;
  for (const name of handlers) old[name] = next[name];
  patch(old, [...next.childNodes]);
}

/** A button that keeps the focus while it is disabled. */
export const button = (label, onclick, enabled = true, kind = '') =>
  h(`button.${kind}`, { type: 'button', 'aria-disabled': String(!enabled), onclick: enabled ? onclick : null }, label);

const tones = {
  good: ['done', 'holds', 'equivalent', 'refines', 'up'],
  bad: ['failed', 'fails', 'not equivalent', 'does not refine', 'unreachable', 'lost', 'down'],
  busy: ['running', 'joining'],
  warn: ['incomplete', 'undecided', 'leaving'],
};

export const badge = word => h(`span.badge.${Object.keys(tones).find(tone => tones[tone].includes(word)) ?? ''}`, word);

/** What a job has found, with its status unless that is just "done". */
export function outcome({ status, command, found, refuted }) {
  const hasVerdict = status === 'done' && ['check', 'compare'].includes(command);
  const tone = refuted || status === 'failed' ? 'bad' : hasVerdict ? 'good' : '';
  const saysAll = found && ['done', 'failed'].includes(status);
  return [!saysAll && badge(status), ' ', found && h(`span.badge.${tone}`, found)];
}

/** Null for a simulation, which keeps none. */
export function statesOf({ command, states, runsElsewhere, checkpoint }) {
  if (command === 'simulate') return null;
  if (!runsElsewhere) return count(states);
  return checkpoint ? `≥ ${count(states)}` : 'not known yet';
}

export const jobLink = name => `#/job/${encodeURIComponent(name)}`;

export const editLink = name => h('a.button', { href: `#/new/${encodeURIComponent(name)}` }, 'Edit and run again');

export const facts = pairs =>
  h(
    'dl.facts',
    pairs.filter(([, value]) => value != null).map(([name, value]) => h('div', h('dt', name), h('dd', value))),
  );

export const table = (kind, headings, rows) =>
  h(
    `table.${kind}`,
    h(
      'thead',
      h(
        'tr',
        headings.map(heading => (heading instanceof Node ? heading : h('th', heading))),
      ),
    ),
    h('tbody', rows),
  );

export const count = number => number?.toLocaleString('en-US', { maximumFractionDigits: 0 });

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export const compact = number => number.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export function size(bytes) {
  if (bytes == null) return null;
  const unit = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${+(bytes / 1024 ** unit).toFixed(1)} ${['B', 'KB', 'MB', 'GB', 'TB'][unit]}`;
}

export function duration(seconds) {
  if (seconds > 0 && seconds < 10) return `${+seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  const [name, length] = [
    ['d', 86400],
    ['h', 3600],
    ['min', 60],
  ].find(([, unit]) => seconds >= 2 * unit) ?? ['s', 1];
  return `${Math.max(0, Math.round(seconds / length))} ${name}`;
}

export const ago = time => `${duration(Math.round((Date.now() - new Date(time)) / 1000))} ago`;

export function save(name, blob) {
  const url = URL.createObjectURL(blob);
  h('a', { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
