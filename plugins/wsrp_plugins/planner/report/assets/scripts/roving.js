// Makes the items of a box one stop of the Tab key. Arrows move among them, and Space or Enter clicks one.
export function makeRoving(box, selector) {
  const STEPS = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity };
  const items = () => [...box.querySelectorAll(selector)];

  function stopAt(stop = box.querySelector(selector)) {
    for (const item of box.querySelectorAll(`${selector}:not([tabindex="-1"])`)) item.tabIndex = -1;
    if (stop) stop.tabIndex = 0;
  }

  box.addEventListener("focusin", ({ target }) => target.matches(selector) && stopAt(target));
  box.addEventListener("keydown", (event) => {
    if (!event.target.matches(selector) || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key in STEPS) {
      const all = items();
      const next = all[Math.max(0, Math.min(all.length - 1, all.indexOf(event.target) + STEPS[event.key]))];
      next.focus({ preventScroll: true });
      next.scrollIntoView({ block: "nearest" });
    } else if (event.key === " " || event.key === "Enter") event.target.click();
    else return;
    event.preventDefault();
  });
  return stopAt;
}
