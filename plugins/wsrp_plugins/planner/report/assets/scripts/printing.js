// Which pages are printed. `sheets` maps each person's round, or a client, to their sheet.
export function makePrinter(sheets, signal) {
  let usual = [[], true];

  function prepare(rounds, withCoordinator) {
    const wanted = new Set(rounds);
    for (const [round, node] of sheets) node.hidden = !wanted.has(round);
    document.body.classList.toggle("sheets-only", !withCoordinator);
  }

  addEventListener("afterprint", () => prepare(...usual), { signal });
  return {
    // What the browser's own Print command gives, too.
    offer(...pages) {
      usual = pages;
      prepare(...usual);
    },
    print(...pages) {
      prepare(...(pages.length ? pages : usual));
      window.print();
    },
  };
}
