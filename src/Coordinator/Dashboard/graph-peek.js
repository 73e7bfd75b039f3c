// What is said under a graph of the state that is pointed at.

import { count, h } from './dom.js';

const mostListed = 8;

export const peekHint = () => h('span.muted', 'Point at a state to see it, and click to keep it. Drag to move.');

function addressOf(nodes, node, linkTo) {
  const choices = [];
  for (let edge = node.way; edge; edge = nodes[edge.from].way) choices.push(edge.choice);
  return !choices.includes(undefined) && linkTo(choices.reverse());
}

/** With `linkTo`, it offers to go on from there. */
export function peekAt(nodes, node, linkTo) {
  const remarks = { deadlock: 'a deadlock', error: 'a run-time error', unexplored: 'its steps are not shown' };
  const steps = [...new Set(node.outgoing.map(edge => edge.label))];
  const address = linkTo && addressOf(nodes, node, linkTo);
  return [
    h(
      'div.row',
      h('b', [`Depth ${count(node.depth)}`, remarks[node.kind]].filter(Boolean).join(', ')),
      address && h('a.aside', { href: address }, 'Open it in the simulator'),
    ),
    h('code', node.caption),
    h(
      'div.row',
      steps.slice(0, mostListed).map(label => h('code.cell', label)),
      steps.length > mostListed && h('span.muted', `and ${count(steps.length - mostListed)} more`),
    ),
  ];
}
