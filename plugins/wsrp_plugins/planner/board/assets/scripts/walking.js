// The timeline is one stop of the Tab key, and arrows move about in it.
import { fill, lanes } from "./schedule.js";
import { byId } from "./shared.js";

const box = byId("schedule");
box.addEventListener("focusin", ({ target }) => {
  if (target === box) return;
  for (const node of box.querySelectorAll("[tabindex='0']")) node.tabIndex = -1;
  target.tabIndex = 0;
});
box.addEventListener("keydown", (event) => {
  const { target, key } = event;
  const itemsOf = (lane) => [...fill(lane).querySelectorAll("button, [role=button]")];
  const lane = target.closest(".row");
  const down = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10 }[key];
  const along = { ArrowRight: 1, ArrowLeft: -1, End: Infinity, Home: -Infinity }[key];
  const step = (items, item, by) => items[Math.max(0, Math.min(items.length - 1, items.indexOf(item) + by))];
  if (event.defaultPrevented || !lane || event.altKey || !(down || along || key === "Enter")) return;
  event.preventDefault();
  if (key === "Enter") return target.click(), byId("panel").focus();
  const distance = (node) => (node.grip && target.grip ? Math.abs(node.grip.visit.start - target.grip.visit.start) : !node.grip === !target.grip ? 0 : 1e9);
  const next = along ? step(itemsOf(lane), target, along) : itemsOf(step(lanes().filter((one) => !one.matches(".clear")), lane, down)).sort((a, b) => distance(a) - distance(b))[0];
  next.focus({ preventScroll: true });
  next.scrollIntoView({ block: "nearest", inline: "nearest" });
});
