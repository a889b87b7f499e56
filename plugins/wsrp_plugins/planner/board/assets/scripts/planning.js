// Starting a search, watching it, and the proposal that it ends in.
import { ask } from "./dialogs.js";
import { andMore, folded, heading, problemCard, section, warning } from "./parts.js";
import { act, reload, request } from "./requests.js";
import { amount, button, byId, counted, html, joined, plot, refill, signed, tag } from "./shared.js";
import { board, choose, onDay, showPlan, visitOf } from "./store.js";
import { attempt } from "./toast.js";

const [MOST_DIFFERENCES, MOST_PROBLEMS] = [150, 5];
const REST = 5; // After fetching the best plan so far, the page leaves the search alone for this many times as long.
const progress = html("div", { class: "progress" });
let [own, lastDrawn, nextDrawing] = [null, 0, 0];

async function begin(fields) {
  await act("plan", fields);
  byId("panel").focus({ preventScroll: true }); // The button that was pressed is now disabled.
  [own, lastDrawn] = [board.view.planning.id, 0];
  await settle();
}

export function startSearch() {
  if (!board.plan.isPlanned && !board.view.clock) return attempt(begin({}));
  const { form } = ask({ title: board.plan.isPlanned ? "Replan" : "Plan", form: "plan", action: "Search", submit: begin });
  if (board.plan.isPlanned) return;
  form.querySelector(".choices").hidden = form.querySelector("p.why").hidden = true;
  form.querySelector(".present small").textContent = "Nothing is planned before this time. Leave it empty to plan from the start.";
}

// A first plan replaces nothing, so there is nothing to weigh up.
async function settle() {
  const { planning, plan } = board.view;
  if (planning?.isFirst && plan.proposal && planning.id === own) await attempt(act("accept", { id: own }));
}

export async function followSearch(planning) {
  const known = board.view.planning;
  if (planning?.id !== known?.id || planning?.isRunning !== known?.isRunning) return reload().then(settle);
  if (!planning?.isRunning) return;
  board.view.planning = planning;
  drawProgress();
  if (planning.improvements === lastDrawn || performance.now() < nextDrawing) return;
  const [began, view] = [performance.now(), board.view];
  const plan = await request("live");
  if (plan && view === board.view) (showPlan(plan), drawProgress());
  [lastDrawn, nextDrawing] = [plan ? planning.improvements : 0, began + (performance.now() - began) * REST];
}

function drawProgress() {
  const { compiling, progress: share, seconds, best, isStopping } = board.view.planning;
  const { places, unfilled, cost } = board.plan.totals;
  const chart = html("div", { class: "plot", id: "score" });
  if (best.length > 1) plot(chart, best, { until: seconds });
  const [text, value] = compiling
    ? [`Compiling for this computer, part ${compiling.number}. It is kept for next time.`, compiling.done / (compiling.total + 1)]
    : [isStopping ? "Stopping…" : best.length ? `Searching, ${amount(seconds)} s so far` : "Getting ready…", share];
  refill(progress, html("p", { role: "status" }, text), html("progress", value == null ? {} : { value, "aria-label": text }),
    board.plan !== board.view.plan && html("p", {}, html("b", {}, `${amount(places - unfilled)} of ${amount(places)} filled`), ` · pay and travel ${amount(cost)}`),
    best.length > 1 && [html("h3", {}, "Score of the best plan, lower is better"), chart]);
}

export function searchPage() {
  const { planning } = board.view;
  const { proposal, totals, problems, problemCount } = board.plan;
  const end = (name, label, kind = "") => button(label, () => attempt(act(name, { id: planning.id })), { class: kind, "data-key": name });
  const buttons = (...all) => html("div", { class: "decide" }, all);
  const title = (text, about) => html("div", { class: "title" }, heading(text, about));
  if (planning.error) return [title("No plan was made"), warning(planning.error), buttons(end("discard", "Close", "primary"))];
  if (!proposal) return drawProgress(), [title("Planning"), progress, buttons(end("discard", "Cancel"), end("stop", "Stop and use the best", "primary"))];

  const { differences, before, notes, proof } = proposal;
  const row = (label, name, digits = 0) => html("tr", {}, html("th", { scope: "row" }, label),
    [before[name], totals[name]].map((value) => html("td", {}, amount(value, digits))), html("td", {}, html("b", {}, signed(totals[name] - before[name], digits))));
  return [
    title("Proposal", joined([`${differences.length ? counted(differences.length, "visit") : "No visit"} would change.`, proof])),
    html("table", { class: "compared" }, html("tr", {}, html("td"), ["Now", "Proposed", "Change"].map((text) => html("th", { scope: "col" }, text))),
      row("Uncovered", "uncovered"), row("Broken rules", "broken"), row("Km", "km"), row("Pay and travel", "cost")),
    problemCount > 0 && section("Would need attention", problemCount, problems.slice(0, MOST_PROBLEMS).map(problemCard), andMore(problemCount - MOST_PROBLEMS)),
    folded("Notes", notes, true),
    differences.length && section("Differences", differences.length, differences.slice(0, MOST_DIFFERENCES).map(differenceRow), andMore(differences.length - MOST_DIFFERENCES)),
    buttons(end("discard", "Discard"), end("accept", "Accept", "primary")),
  ];
}

function differenceRow({ day, visit, client, kind, text, wasHeld }) {
  const now = visitOf({ visit, day });
  return button([
    html("span", {}, html("b", {}, client ?? visit), html("small", {}, joined([onDay(day), text], ": ")), wasHeld && tag("It was pinned, and cannot stay", "warn")),
    tag(kind, /Dropped|Missed/.test(kind) ? "bad" : ""),
  ], () => choose(now ? { visit, day, from: now.team[0]?.worker } : null, day), { class: "item difference", "data-key": `difference ${day} ${visit}` });
}
