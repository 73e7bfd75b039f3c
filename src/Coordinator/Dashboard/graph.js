// A graph that can be panned and zoomed, with its deadlocks and a trace marked.

import { arrowLabels, arrows, radius } from './arrows.js';
import { button, count, h, patch, plural } from './dom.js';
import { layOut, mostDrawn, mostLabelled } from './graph-layout.js';
import { panZoom } from './pan-zoom.js';

const mostListed = 8;
const margin = 48;

// In pixels on the screen.
const reach = 14;
const leastRowGap = 22;

/**
 * `graph` is as the API gives it. Each of `traces` has a `name` and `states`. `linkTo` gives the address that shows
 * the end of a list of choices, where the graph has those.
 */
export function graphView(graph, { traces = [], linkTo } = {}) {
  const { nodes, depths, width, height, rowGap } = layOut(graph);
  const { transitions, expanded = nodes.length, faulty = [] } = graph;

  // The edge of a `set` is no step of the model.
  const isStep = edge => edge.choice != null || graph.expanded === undefined;
  const kindOf = node => {
    if (faulty.includes(node.id)) return 'error';
    if (node.id >= expanded) return 'unexplored';
    return node.outgoing.some(isStep) ? 'state' : 'deadlock';
  };
  for (const node of nodes) node.kind = kindOf(node);

  const [edgeLayer, traceLayer, focusLayer, ruler] = [h('g'), h('g'), h('g.focus'), h('g.ruler')];
  const labels = transitions.length <= mostLabelled && arrowLabels(nodes, transitions);
  const drawing = h(
    `g.world.${labels ? 'labelled' : ''}`,
    edgeLayer,
    traceLayer,
    h('g', nodes.map(drawState)),
    labels,
    focusLayer,
  );
  const frame = h(
    'div.graph',
    { tabindex: 0, role: 'application', 'aria-label': 'States by depth. The arrow keys move it, and + and - zoom.' },
    h('svg', drawing, ruler),
  );
  const peek = h('div.peek', { role: 'status' });
  let pinned = null;
  let focused;

  const camera = panZoom(frame, {
    onMove({ x, y, scale }) {
      drawing.setAttribute('transform', `translate(${x} ${y}) scale(${scale})`);
      drawing.classList.toggle('far', scale < 0.45);
      drawRuler(y, scale);
    },
    onPoint: point => focus(nearest(point) ?? pinned),
    onClick: point => focus((pinned = nearest(point))),
  });

  function drawState({ id, kind, x, y }) {
    const classes = `${kind}.${id === 0 ? 'initial' : ''}`;
    return ['deadlock', 'error'].includes(kind)
      ? h(`rect.${classes}`, { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius })
      : h(`circle.${classes}`, { cx: x, cy: y, r: radius });
  }

  function drawRuler(top, scale) {
    const pitch = rowGap * scale;
    const every = Math.ceil(leastRowGap / pitch);
    const marks = [];
    const first = Math.max(0, Math.ceil(-top / pitch / every) * every);
    for (let depth = first; depth < depths && top + depth * pitch < frame.clientHeight; depth += every)
      marks.push(h('text', { x: 6, y: top + depth * pitch }, depth === 0 ? 'depth 0' : count(depth)));
    patch(ruler, marks);
  }

  function drawEdges(showsAll) {
    const shown = showsAll ? transitions : nodes.flatMap(node => node.way ?? []);
    const leadsDown = edge => nodes[edge.to].depth > nodes[edge.from].depth;
    const back = shown.filter(edge => !leadsDown(edge));
    edgeLayer.replaceChildren(arrows('back', nodes, back), arrows('down', nodes, shown.filter(leadsDown)));
  }

  function drawTrace({ states }) {
    const edges = states.slice(1).map((to, i) => ({ from: states[i], to }));
    const rings = [...new Set(states)].map(id =>
      h('circle.on-trace', { cx: nodes[id].x, cy: nodes[id].y, r: radius + 2 }),
    );
    traceLayer.replaceChildren(arrows('trace', nodes, edges), h('g', rings));
  }

  function nearest(point) {
    let best = null;
    let least = Math.max(radius, reach / camera.view.scale);
    for (const node of nodes) {
      const distance = Math.hypot(node.x - point.x, node.y - point.y);
      if (distance < least) [best, least] = [node, distance];
    }
    return best;
  }

  function addressOf(node) {
    const choices = [];
    for (let edge = node.way; edge; edge = nodes[edge.from].way) choices.push(edge.choice);
    return linkTo && !choices.includes(undefined) && linkTo(choices.reverse());
  }

  function describe(node) {
    const remarks = { deadlock: 'a deadlock', error: 'a run-time error', unexplored: 'its steps are not shown' };
    const steps = [...new Set(node.outgoing.map(edge => edge.label))];
    const address = addressOf(node);
    return [
      h(
        'div.row',
        h('b', [`Depth ${count(node.depth)}`, remarks[node.kind]].filter(Boolean).join(', ')),
        steps.slice(0, mostListed).map(label => h('code.cell', label)),
        steps.length > mostListed && h('span.muted', `and ${count(steps.length - mostListed)} more`),
        address && node === pinned && h('a.aside', { href: address }, 'Open it in the simulator'),
      ),
      h('code', node.caption),
    ];
  }

  function focus(node) {
    patch(
      peek,
      node ? describe(node) : h('span.muted', 'Point at a state to see it, and click to keep it. Drag to move.'),
    );
    if (node === focused) return;
    focused = node;
    focusLayer.replaceChildren();
    if (!node) return;
    focusLayer.append(
      arrows('incoming', nodes, node.incoming),
      arrows('outgoing', nodes, node.outgoing),
      h('circle', { cx: node.x, cy: node.y, r: radius + 3 }),
      ...(labels ? [] : arrowLabels(nodes, node.outgoing.slice(0, mostLabelled))),
    );
  }

  // A long thin graph would vanish if it were shown whole, so at first only its top is.
  function fit(leastScale = 0) {
    const across = (frame.clientWidth - 2 * margin) / width;
    const down = (frame.clientHeight - 2 * margin) / Math.max(1, height);
    const scale = Math.min(1.2, across, Math.max(down, leastScale));
    const top = Math.max(margin, (frame.clientHeight - height * scale) / 2);
    camera.moveTo({ scale, x: frame.clientWidth / 2, y: top });
  }

  function legend() {
    const numberOf = kind => nodes.filter(node => node.kind === kind).length;
    const key = (kind, number, noun) => number > 0 && h(`span.key.${kind}`, plural(number, noun));
    const chooser = h(
      'select',
      { 'aria-label': 'Marked trace', onchange: () => drawTrace(traces[chooser.selectedIndex]) },
      traces.map(trace => h('option', trace.name)),
    );
    const onchange = ({ target }) => drawEdges(target.checked);
    return h(
      'div.row.legend',
      key('state', nodes.length, 'state'),
      key('deadlock', numberOf('deadlock'), 'deadlock'),
      key('deadlock', numberOf('error'), 'error'),
      key('unexplored', numberOf('unexplored'), 'open end'),
      traces.length > 0 && h('span.key.trace', traces.length > 1 ? chooser : traces[0].name),
      transitions.length > mostDrawn &&
        h('label', h('input', { type: 'checkbox', onchange }), ` All ${count(transitions.length)} transitions`),
      h(
        'div.row.aside',
        button('Zoom in', camera.zoomIn),
        button('Zoom out', camera.zoomOut),
        button('Fit', () => fit()),
      ),
    );
  }

  drawEdges(transitions.length <= mostDrawn);
  if (traces.length > 0) drawTrace(traces[0]);
  focus(null);
  frame.style.height = `min(70vh, ${Math.min(600, Math.max(220, height + 3 * margin))}px)`;
  new ResizeObserver(() => frame.isConnected && fit(14 / rowGap)).observe(frame);
  return [legend(), frame, peek];
}
