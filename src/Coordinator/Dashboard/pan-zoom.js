// Lets a drawing be dragged, pinched, and moved by the wheel and the keys.

const leastScale = 0.002;
const mostScale = 4;
const keyStep = 60;
const zoomStep = 1.5;

// A press that moves less than this is a click.
const clickSlop = 4;

/**
 * `onPoint` and `onClick` get a point of the drawing, and `onMove` the `x`, `y` and `scale` of the view. That is the
 * scale across, and `scaleDown` gives the other for it.
 */
export function panZoom(frame, { scaleDown, onMove, onPoint, onClick }) {
  const view = { x: 0, y: 0, scale: 1 };
  const pressed = new Map();
  let travelled = 0;

  function inFrame({ clientX, clientY }) {
    const { left, top } = frame.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  const inDrawing = ({ x, y }) => ({ x: (x - view.x) / view.scale, y: (y - view.y) / scaleDown(view.scale) });

  const moveTo = next => onMove(Object.assign(view, next));

  const pan = (x, y) => moveTo({ x: view.x + x, y: view.y + y });

  /** The point `about` stays where it is. */
  function zoom(factor, about = { x: frame.clientWidth / 2, y: frame.clientHeight / 2 }) {
    const scale = Math.min(mostScale, Math.max(leastScale, view.scale * factor));
    const fixed = inDrawing(about);
    moveTo({ scale, x: about.x - fixed.x * scale, y: about.y - fixed.y * scaleDown(scale) });
  }

  const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

  function onPointerMove(event) {
    const now = inFrame(event);
    const before = pressed.get(event.pointerId);
    if (!before) return onPoint(inDrawing(now));

    pressed.set(event.pointerId, now);
    travelled += distance(now, before);
    const other = [...pressed.values()].find(point => point !== now);
    if (other) zoom(distance(now, other) / Math.max(1, distance(before, other)), other);
    else pan(now.x - before.x, now.y - before.y);
  }

  // The wheel scrolls the page until the drawing has been clicked.
  function onWheel(event) {
    if (!event.ctrlKey && document.activeElement !== frame) return;
    event.preventDefault();
    zoom(zoomStep ** Math.max(-1, Math.min(1, -event.deltaY / 100)), inFrame(event));
  }

  const keys = {
    ArrowLeft: () => pan(keyStep, 0),
    ArrowRight: () => pan(-keyStep, 0),
    ArrowUp: () => pan(0, keyStep),
    ArrowDown: () => pan(0, -keyStep),
    '+': () => zoom(zoomStep),
    '=': () => zoom(zoomStep),
    '-': () => zoom(1 / zoomStep),
  };

  frame.addEventListener('wheel', onWheel, { passive: false });
  frame.onpointermove = onPointerMove;
  frame.onpointerdown = event => {
    if (pressed.size === 0) travelled = 0;
    pressed.set(event.pointerId, inFrame(event));
    frame.setPointerCapture(event.pointerId);
  };
  frame.onpointerup = event => {
    if (pressed.delete(event.pointerId) && travelled < clickSlop) onClick(inDrawing(inFrame(event)));
  };
  frame.onpointercancel = event => pressed.delete(event.pointerId);
  frame.onkeydown = event => {
    if (!Object.hasOwn(keys, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  return { view, moveTo, zoomIn: keys['+'], zoomOut: keys['-'] };
}
