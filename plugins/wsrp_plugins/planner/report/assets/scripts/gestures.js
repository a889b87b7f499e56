// Drags, pinches and taps on an element, by mouse or finger, and their keys. Points are pixels from its centre.
export function watchGestures(node, { pan, zoom, tap }) {
  const TAP_PIXELS = 6;
  const KEYS = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };
  const pointers = new Map();
  let travelled = 0;

  function pointOf(event) {
    const { left, top, width, height } = node.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  // The middle of the fingers, and how far apart they are.
  function grip() {
    const [first, second = first] = pointers.values();
    return [(first[0] + second[0]) / 2, (first[1] + second[1]) / 2, Math.hypot(first[0] - second[0], first[1] - second[1])];
  }

  node.onpointerdown = (event) => {
    if (event.button) return;
    if (!pointers.size) travelled = 0;
    pointers.set(event.pointerId, pointOf(event));
    node.setPointerCapture(event.pointerId);
  };
  node.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const [fromX, fromY, fromSpan] = grip();
    pointers.set(event.pointerId, pointOf(event));
    const [x, y, span] = grip();
    travelled += Math.hypot(x - fromX, y - fromY);
    pan(x - fromX, y - fromY);
    if (span && fromSpan) zoom(span / fromSpan, [x, y]);
  };
  node.onpointerup = node.onpointercancel = (event) => pointers.delete(event.pointerId);
  node.onclick = (event) => travelled < TAP_PIXELS && tap(pointOf(event));
  node.ondblclick = (event) => zoom(1.6, pointOf(event));
  node.onwheel = (event) => {
    if (!event.ctrlKey) return; // A pinch on a trackpad. The plain wheel scrolls the page.
    event.preventDefault();
    zoom(Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 100), pointOf(event));
  };
  node.onkeydown = (event) => {
    if (!(event.key in KEYS) || event.altKey) return;
    event.preventDefault();
    pan(...KEYS[event.key]);
  };
}
