// The tabs of a week, and the view that is chosen: a day's timeline, or the week by carer or by client.
import { markSchedule, showSchedule } from "./schedule.js";
import { amount, button, byId, counted, hours, html, makeClientGrid, makeWorkerGrid, refill, tag } from "./shared.js";
import { board, choose, onChange } from "./store.js";

let [grids, drawing] = [{}, new AbortController()];

function tabs() {
  const tab = (key, ...label) => button(label, () => choose(board.chosen?.visit ? null : board.chosen, key), { "data-key": `tab ${key}`, "aria-current": board.tab === key });
  return [tab("carers", "Carers"), tab("clients", "Clients"), ...board.days.map((day, number) => {
    const [weekday, date] = day.label.split(" ");
    return tab(number, day.label === day.brief ? day.label : html("span", {}, weekday, html("small", {}, ` ${date}`)),
      day.problems > 0 && Object.assign(tag(amount(day.problems), day.tone), { title: day.verdict }));
  })];
}

function summary() {
  const { places, uncovered, workers, care } = board.plan.totals;
  return html("p", {}, html("b", {}, `${amount(places - uncovered)} of ${counted(places, "place")} covered`), ` · ${counted(workers, "carer")} · ${hours(care)} of care`);
}

function makeGrid(name) {
  const { week } = board;
  const box = byId(name === "carers" ? "by-worker" : "by-client");
  const fresh = Object.assign(box.cloneNode(false), { onclick: (event) => event.target.closest("a") && followDay(event) });
  const { scrollTop } = box;
  box.replaceWith(fresh); // The old one's listeners go with it.
  const pick = (item) => choose(name === "carers" ? { worker: item.worker } : { client: item.name });
  const open = (day, item) => choose(name === "carers" ? { worker: item.worker } : firstVisit(item, day), day);
  const grid = (name === "carers" ? makeWorkerGrid : makeClientGrid)(fresh, week, { choose: pick, open, signal: drawing.signal }, "Carer");
  return { ...grid, box: fresh, scrollTop };
}

function firstVisit(client, day) {
  const visit = client.days[day].find((one) => !one.isCancelled);
  return visit ? { visit: visit.id, day, from: visit.team[0]?.worker } : null;
}

// The report's grids link to its own views.
function followDay(event) {
  event.preventDefault();
  if (event.target.closest("thead")) choose(null, event.target.closest("a").hash.slice("#day-".length) - 1);
}

function showGrid(name) {
  const { week, found } = board;
  const grid = (grids[name] ??= makeGrid(name));
  const [workers, visits] = [new Set(found?.workers), new Set(found?.visits)];
  const isFound = (person) => workers.has(person) || person.calls.some((call) => visits.has(call.visit));
  const isServed = (visit) => visits.has(visit) || visit.team.some((round) => found.workers.some((one) => one.worker === round.worker));
  grid.show(name === "carers" ? week.rounds.filter((one) => !found || isFound(one)) : week.clients.filter((one) => !found || one.days.flat().some(isServed)));
  grid.box.scrollTop = grid.scrollTop;
}

onChange((what) => {
  const { plan, week, tab, chosen } = board;
  if (!plan || what === "clock" || what === "reasons") return;
  if (what === "plan") {
    drawing.abort();
    [grids, drawing] = [{}, new AbortController()];
  }
  if (what !== "choice") {
    refill(byId("views"), week ? tabs() : summary());
    byId("views").querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    byId("schedule").hidden = byId("key").hidden = !Number.isInteger(tab);
    byId("by-worker").hidden = tab !== "carers";
    byId("by-client").hidden = tab !== "clients";
    Number.isInteger(tab) ? showSchedule() : showGrid(tab);
  }
  if (Number.isInteger(tab)) markSchedule(what !== "plan");
  else grids[tab].mark(week.rounds.find((one) => one.worker === chosen?.worker) ?? week.clients.find((one) => one.name === chosen?.client));
});
