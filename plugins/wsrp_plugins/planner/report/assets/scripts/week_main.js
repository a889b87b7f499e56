// Starts a week's page, and shows the view that the address names: #week, or #day-1 and so on.
import { showDay } from "./day_view.js";
import { byId } from "./dom.js";
import { readWeek } from "./week.js";
import { showWeek } from "./week_view.js";

const week = readWeek(JSON.parse(byId("data").textContent));
const sheets = new Map([...week.rounds, ...week.clients].filter((whose) => whose.hasSheet).map((whose, index) => [whose, byId("sheets").children[index]]));
const templateOf = (hash) => [...document.querySelectorAll("template")].find((node) => `#${node.dataset.view}` === hash);
const scrolls = new Map();
let [current, leaving, wish] = [null, new AbortController(), {}];
let [lent, typed] = [undefined, ""];

function route() {
  const template = templateOf(location.hash) ?? templateOf("#week");
  const view = template.dataset.view;
  const number = view === "week" ? null : view.slice("day-".length) - 1;
  const [wasShown, query] = [current, byId("search")?.value ?? ""];
  if (view === current) return;
  scrolls.set(current, scrollY);
  leaving.abort();
  [current, leaving] = [view, new AbortController()];
  byId("view").replaceChildren(template.content.cloneNode(true));
  // A search that a client's cell made lasts only as long as that day is shown.
  byId("search").value = wish.query ?? (query === lent ? typed : query);
  [lent, typed] = [wish.query, query];

  // A day shows and prints its own part of each worker's sheet.
  for (const sheet of sheets.values()) sheet.hidden = true;
  for (const part of byId("sheets").querySelectorAll("[data-on]")) part.hidden = !part.dataset.on.split(" ").includes(String(number ?? "week"));
  const tab = document.querySelector(`#tabs [href="#${view}"]`);
  tab.ariaCurrent = "page";
  if (wasShown) tab.focus({ preventScroll: true });
  if (number === null) {
    showWeek(week, sheets, (next) => (wish = next), leaving.signal);
    if (wasShown) scrollTo(0, scrolls.get(view) ?? 0);
  } else {
    const own = week.rounds.map((person) => [person.shifts[number].round, sheets.get(person)]).filter(([round]) => round?.hasSheet);
    const controls = showDay(week.days[number], new Map(own), leaving.signal);
    scrollTo(0, 0);
    if (wish.round) controls.choose(wish.round);
  }
  wish = {};
}

// A link within a view must not take the address from it.
addEventListener("click", (event) => {
  const hash = event.target.closest("a[href^='#']")?.getAttribute("href");
  if (!hash || templateOf(hash)) return;
  event.preventDefault();
  byId(hash.slice(1))?.scrollIntoView();
});
addEventListener("hashchange", route);
history.scrollRestoration = "manual";
route();
