// A graph that can be panned and zoomed, with its deadlocks and a trace marked.

import { arrowLabels, radius } from './arrows.js';
import { button, count, h, patch, plural } from './dom.js';
import { drawEdges, drawFocus, drawRuler, drawState, drawTrace } from './graph-layers.js';
import { layOut, mostDrawn, mostLabelled } from './graph-layout.js';
import { peekAt, peekHint } from './graph-peek.js';
import { panZoom } from './pan-zoom.js';

const margin = 48;

// In pixels on the screen.
const reach = 14;
const mostRowGap = 110;

/**
 * `graph` is as the API gives it. Each of `traces` has a `name` and `states`. `linkTo` gives the address that shows
 * the end of a list of choices, where the graph has those.
 */
export function graphView(graph, { traces = [], linkTo } = {}) {
  const { nodes, depths, width, leastGap, mostGap } = layOut(graph);
  const height = (depths - 1) * mostGap;
  const { transitions, expanded = nodes.length, faulty = [], deadlocks } = graph;
  const kindOf = node => {
    if (faulty.includes(node.id)) return 'error';
    if (deadlocks?.includes(node.id) ?? node.outgoing.length === 0) return 'deadlock';
    return node.id >= expanded ? 'unexplored' : 'state';
  };
  for (const node of nodes) node.kind = kindOf(node);

  const isLabelled = transitions.length <= mostLabelled;
  const [picture, focusLayer, ruler] = [h('g'), h('g.focus'), h('g.ruler')];
  const drawing = h(`g.world.${isLabelled ? 'labelled' : ''}`, picture, focusLayer);
  const frame = h(
    'div.graph',
    { tabindex: 0, role: 'application', 'aria-label': 'States by depth. The arrow keys move it, and + and - zoom.' },
    h('svg', drawing, ruler),
  );
  const peek = h('div.peek', { role: 'status' });
  let pinned = null;
  let focused, rowGap;
  let showsAll = transitions.length <= mostDrawn;
  let trace = traces[0];

  // Zooming into a wide graph spreads its rows out, but keeps the next ones in sight.
  const gapAt = scale => Math.min(mostGap, Math.max(leastGap, mostRowGap / scale));

  const camera = panZoom(frame, {
    scaleDown: scale => gapAt(scale) * scale,
    onMove({ x, y, scale }) {
      if (gapAt(scale) !== rowGap) draw(gapAt(scale));
      drawing.setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
      drawing.classList.toggle('far', scale < 0.45);
      patch(ruler, drawRuler({ depths, top: y, pitch: rowGap * scale, height: frame.clientHeight }));
    },
    onPoint: point => focus(nearest(point) ?? pinned),
    onClick: point => focus((pinned = nearest(point))),
  });

  function draw(gap = rowGap) {
    rowGap = gap;
    for (const node of nodes) node.y = node.depth * gap;
    const labels = isLabelled && arrowLabels(nodes, transitions);
    const shown = showsAll ? transitions : nodes.flatMap(node => node.way ?? []);
    picture.replaceChildren(
      h('g', drawEdges(nodes, shown), trace && drawTrace(nodes, trace), nodes.map(drawState), labels),
    );
    showFocus();
  }

  const showFocus = () => focusLayer.replaceChildren(h('g', focused && drawFocus(nodes, focused, !isLabelled)));

  /** The point's `y` is a depth. */
  function nearest(point) {
    let best = null;
    let least = Math.max(radius, reach / camera.view.scale);
    for (const node of nodes) {
      const distance = Math.hypot(node.x - point.x, node.y - point.y * rowGap);
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  function focus(node) {
    patch(peek, node ? peekAt(nodes, node, node === pinned && linkTo) : peekHint());
    if (node === focused) return;
    focused = node;
    showFocus();
  }

  /** Brings the next state of a kind to the middle. */
  function visitNext(kind) {
    const all = nodes.filter(node => node.kind === kind);
    pinned = all[(all.indexOf(pinned) + 1) % all.length];
    const scale = Math.max(camera.view.scale, 0.6);
    const y = frame.clientHeight / 2 - pinned.depth * gapAt(scale) * scale;
    camera.moveTo({ scale, x: frame.clientWidth / 2 - pinned.x * scale, y });
    focus(pinned);
  }

  // A long thin graph would vanish if it were shown whole, so at first only its top is.
  function fit(leastScale = 0) {
    const across = (frame.clientWidth - 2 * margin) / width;
    const down = (frame.clientHeight - 2 * margin) / Math.max(1, height);
    const isThin = down < across / 4;
    const scale = Math.min(1.2, across, isThin ? Math.max(down, leastScale) : down);
    const top = Math.max(margin, (frame.clientHeight - (depths - 1) * gapAt(scale) * scale) / 2);
    camera.moveTo({ scale, x: frame.clientWidth / 2, y: top });
  }

  function legend() {
    const numberOf = kind => nodes.filter(node => node.kind === kind).length;
    const key = (kind, number, noun) => number > 0 && h(`span.key.${kind}`, plural(number, noun));
    const visitor = kind =>
      numberOf(kind) > 0 && button(plural(numberOf(kind), kind), () => visitNext(kind), true, `key.${kind}`);
    const redrawing = change => event => {
      change(event.target);
      draw();
    };
    const chooser = h(
      'select',
      { 'aria-label': 'Marked trace', onchange: redrawing(list => (trace = traces[list.selectedIndex])) },
      traces.map(({ name }) => h('option', name)),
    );
    const onchange = redrawing(box => (showsAll = box.checked));
    return h(
      'div.row.legend',
      key('state', nodes.length, 'state'),
      visitor('deadlock'),
      visitor('error'),
      key('unexplored', numberOf('unexplored'), 'open end'),
      traces.length > 0 && h('span.key.trace', traces.length > 1 ? chooser : traces[0].name),
      !showsAll &&
        transitions.length >= nodes.length &&
        h(
          'label',
          h('input', { type: 'checkbox', onchange }),
          ` All ${count(transitions.length)} transitions, not just shortest ways`,
        ),
      h(
        'div.row.aside',
        button('Zoom in', camera.zoomIn),
        button('Zoom out', camera.zoomOut),
        button('Fit', () => fit()),
      ),
    );
  }

  frame.onpointerleave = () => focus(pinned);
  focus(null);
  frame.style.height = `min(70vh, 100vw, ${Math.min(600, Math.max(220, height + 3 * margin))}px)`;
  new ResizeObserver(() => frame.isConnected && fit(14 / mostGap)).observe(frame);
  return [legend(), frame, peek];
}
