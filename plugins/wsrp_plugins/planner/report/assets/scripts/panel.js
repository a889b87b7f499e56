// The chosen sheet, with its round if this is a day's view: beside the page on a wide screen, and over it on a narrow one.
import { refill } from "./dom.js";
import { makeMap } from "./map.js";

export function makePanel(dialog, day, { print, close, signal }) {
  const wide = matchMedia("(min-width: 960px)");
  const [box, mapBox] = [dialog.querySelector("[role=region]"), dialog.lastElementChild];
  const map = day && makeMap(mapBox, day);
  let opener = null;

  dialog.querySelector(".print").onclick = print;
  dialog.querySelector(".close").onclick = dialog.oncancel = close;
  addEventListener("resize", () => dialog.open && dialog.matches(":modal") === wide.matches && close(), { signal });
  addEventListener("keydown", (event) => event.key === "Escape" && dialog.open && close(), { signal });

  // The page makes room for the panel, and what was chosen should not move from under the pointer.
  function keepingPlace(node, change) {
    const before = node.getBoundingClientRect().top;
    change();
    if (node.isConnected && !dialog.contains(node)) scrollBy(0, node.getBoundingClientRect().top - before);
  }

  return {
    isBeside: () => wide.matches,
    show(round, sheet) {
      opener = document.activeElement;
      refill(box, sheet);
      mapBox.hidden = !map || !round.calls.length;
      // show() would take the focus from the lanes or the search box.
      if (!dialog.open) keepingPlace(opener, () => (wide.matches ? (dialog.open = true) : dialog.showModal()));
      box.scrollTop = 0;
      map?.show([round]);
      map?.mark(round);
    },
    hide() {
      if (!dialog.open) return;
      const hasFocus = dialog.contains(document.activeElement);
      keepingPlace(opener, () => dialog.close());
      if (hasFocus) opener.focus({ preventScroll: true });
    },
  };
}
