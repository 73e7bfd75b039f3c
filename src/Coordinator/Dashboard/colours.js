import { h } from './dom.js';

/** A text as spans. Each colour and each problem has a `start` and a `length`, and the colours are in order. */
export function coloured(text, colours, problems = []) {
  // A problem at the very end has no character of its own, so it marks the last.
  const marks = problems.map(({ start, length, severity }) => ({
    start: length > 0 ? start : Math.max(0, start - 1),
    end: start + length,
    severity,
  }));
  const edges = new Set([0, text.length, ...marks.flatMap(({ start, end }) => [start, end])]);
  for (const { start, length } of colours) edges.add(start).add(start + length);

  const cuts = [...edges].filter(cut => cut <= text.length).sort((a, b) => a - b);
  const spans = document.createDocumentFragment();
  let next = 0;
  cuts.slice(1).forEach((end, i) => {
    const start = cuts[i];
    while (next < colours.length && colours[next].start + colours[next].length <= start) next++;
    const role = colours[next]?.start <= start ? `is-${colours[next].role}` : '';
    const mark = marks.find(each => each.start <= start && end <= each.end);
    const piece = text.slice(start, end);
    spans.append(role || mark ? h(`span.${role}.${mark ? `has-${mark.severity}` : ''}`, piece) : piece);
  });
  return spans;
}

/** Gives a function that moves spans of a text along with an edit of it. One that the edit lies in grows with it. */
export function shiftFor(before, after) {
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (tail < shorter - head && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const editEnd = before.length - tail;
  const growth = after.length - before.length;
  return spans =>
    spans.flatMap(span => {
      const end = span.start + span.length;
      if (span.start >= editEnd) return { ...span, start: span.start + growth };
      if (span.start <= head && editEnd <= end) return { ...span, length: span.length + growth };
      return end <= head ? span : [];
    });
}

/** The parts of some spans that lie between two offsets, counted from the first. */
export const within = (spans, from, to) =>
  spans
    .filter(({ start, length }) => start <= to && start + length >= from)
    .map(span => {
      const start = Math.max(span.start, from);
      return { ...span, start: start - from, length: Math.min(span.start + span.length, to) - start };
    });

export const lineNumbers = (text, first = 1) => Array.from(text.split('\n'), (_, i) => first + i).join('\n');
