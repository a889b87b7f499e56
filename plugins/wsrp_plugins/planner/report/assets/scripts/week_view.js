// Ties the controls to a week's two grids. `open(wish)` says what to show in the day that is being opened.
import { makeControls } from "./controls.js";
import { amount, byId, refill } from "./dom.js";
import { foundHeading } from "./found.js";
import { plotSearch } from "./plots.js";
import { makeClientGrid, makeWorkerGrid } from "./week_grids.js";

export function showWeek(week, sheets, open, signal) {
  const controls = makeControls(week, sheets, { show, mark }, signal);
  const { choose, print } = controls;
  const byWorker = makeWorkerGrid(byId("by-worker"), week, { choose, signal, open: (number, person) => open({ round: person.shifts[number].round }) });
  const byClient = makeClientGrid(byId("by-client"), week, { choose, signal, open: (number, client) => open({ query: client.name }) });

  function mark(chosen) {
    byWorker.mark(chosen);
    byClient.mark(chosen);
  }

  function showGrid(id, grid, items, all) {
    const section = byId(id).parentNode;
    section.hidden = !items.length;
    section.querySelector(".tally").textContent = (items.length < all.length ? `${amount(items.length)} of ` : "") + amount(all.length);
    grid.show(items);
  }

  function show({ query, found, workers, visits, rounds, widen }) {
    const [names, visiting] = [new Set([...workers].map((person) => person.worker)), new Set(rounds)];
    const isShown = (visit) => visits.has(visit) || visit.team.some((round) => names.has(round.worker));
    const clients = week.clients.filter((client) => !found || client.days.flat().some(isShown));
    const printable = clients.filter((client) => client.hasSheet);
    if (found) refill(byId("found"), foundHeading(query, found, widen));
    showGrid("by-worker", byWorker, week.rounds.filter((person) => workers.has(person) || visiting.has(person)), week.rounds);
    showGrid("by-client", byClient, clients, week.clients);
    document.body.classList.toggle("clients-first", Boolean(found) && !found.workers.length);
    Object.assign(byId("print-clients"), {
      hidden: !printable.length, onclick: () => print(printable),
      textContent: printable.length === 1 ? "Print the client's sheet" : `Print ${amount(printable.length)} clients' sheets`,
    });
  }

  byId("print-told")?.addEventListener("click", () => print(week.clients.filter((client) => client.isTold)));
  controls.search();
  plotSearch(byId("convergence"), byId("diversity"), week);
}
