// What every view of the page has: the search box, the buttons that print, and the panel with the chosen sheet.
import { byId, counted } from "./dom.js";
import { makeFilter } from "./found.js";
import { makePanel } from "./panel.js";
import { makePrinter } from "./printing.js";
import { makeSearch } from "./search.js";

// `sheets` maps whoever has one to it. `view.show` draws what a search leaves, and `view.mark` follows a choice.
// `signal` ends the listening when the view is left.
export function makeControls(source, sheets, view, signal) {
  const printer = makePrinter(sheets, signal);
  const find = makeSearch(source);
  const filters = [...document.querySelectorAll(".filtered")].map(makeFilter);
  const panel = makePanel(byId("panel"), view.day, { print: () => print([chosen]), close: () => choose(null), signal });
  const print = (whose) => printer.print(whose, false);
  let [chosen, searched] = [null, null];

  function choose(whose) {
    chosen = sheets.has(whose) ? whose : null;
    if (chosen) panel.show(chosen, Object.assign(sheets.get(chosen).cloneNode(true), { hidden: false }));
    else panel.hide();
    view.mark(chosen);
  }

  function search(isWide = false) {
    const query = (searched = byId("search").value.trim());
    const found = query ? find(query, isWide) : null;
    const [workers, visits] = [new Set(found?.workers ?? source.rounds), new Set(found?.visits ?? source.visits)];
    const rounds = source.rounds.filter((round) => sheets.has(round) && (workers.has(round) || round.calls.some((call) => visits.has(call.visit))));

    document.body.classList.toggle("searching", Boolean(found));
    byId("found").hidden = !found;
    for (const filter of filters) filter(found);
    view.show({ query, found, workers, visits, rounds, widen: () => (search(true), byId("search").focus()) });
    offerPrinting(rounds, Boolean(found));
    // On a phone the sheet would cover the search box while it is typed in.
    choose(panel.isBeside() && found?.workers.length === 1 && !found.visits.length ? found.workers[0] : null);
  }

  // Sheets that a search found go without the coordinator's page.
  function offerPrinting(rounds, isSearch) {
    printer.offer(rounds, !isSearch);
    byId("print").textContent = isSearch ? `Print ${counted(rounds.length, "sheet")}` : "Print all";
    byId("print").disabled = isSearch && !rounds.length;
    byId("print-own").hidden = isSearch;
  }

  byId("search").oninput = () => {
    search();
    scrollTo(0, 0);
  };
  byId("print").onclick = () => printer.print();
  byId("print-own").onclick = () => printer.print([], true);
  byId("print-changed")?.addEventListener("click", () => print(source.rounds.filter((round) => round.isTold)));
  // After Back, the browser fills the box again without telling it.
  addEventListener("pageshow", () => setTimeout(() => !signal?.aborted && searched !== byId("search").value.trim() && search()), { signal });
  return { choose, search, print };
}
