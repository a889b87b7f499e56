// The header, the buttons for events, and the banners.
import { ask } from "./dialogs.js";
import { report } from "./events.js";
import { addVisit } from "./new_visit.js";
import { startSearch } from "./planning.js";
import { publish, showSheets } from "./publishing.js";
import { act, reload } from "./requests.js";
import { button, byId, counted, html, icon, joined, refill } from "./shared.js";
import { board, choose, isLocked, onChange, onDay, redraw, search } from "./store.js";
import { attempt } from "./toast.js";

const BEHIND = 15; // Minutes by which the board's time may lag the clock before that is pointed out.
let [readNotice, snoozed] = ["", -Infinity];

const moment = ({ day, time }) => joined([board.week && board.days[day].brief, time]);
const banner = (tone, text, ...buttons) => html("div", { class: `banner ${tone}` }, icon(tone), html("span", {}, text), ...buttons);

function banners({ view, plan, trouble }) {
  if (trouble === "gone") return banner("bad", "The board is not running. Every finished step is saved. Start it again with wsrp board, and use its new link.");
  if (trouble) return banner("warn", "This view is out of date: the board was changed somewhere else.", button("Show the latest", () => attempt(reload())));
  const { notice, clock } = view;
  const isBehind = clock && plan.isPlanned && !isLocked() && clock.minute - Math.max(snoozed, plan.now?.minute ?? board.days[0].ticks[0].minute) > BEHIND;
  return [
    notice && notice !== readNotice && banner("warn", notice, button("Close", () => ((readNotice = notice), redraw("clock")))),
    isBehind && banner("clock", `It is ${moment(clock)}, and the board ${plan.now ? `stands at ${moment(plan.now)}` : "takes nothing to have started"}.`,
      button("Move on to now", () => attempt(act("event", { kind: "time", now: clock.time, nowDay: clock.day }))),
      button("Not now", () => ((snoozed = clock.minute), redraw("clock")), { class: "link" })),
  ];
}

onChange((what) => {
  const { view, plan } = board;
  if (what === "choice") return;
  const fresh = refill(html("div"), banners(board));
  if (fresh.textContent !== byId("banners").textContent) refill(byId("banners"), [...fresh.children]);
  byId("welcome").hidden = Boolean(plan);
  byId("folder").textContent = view.folder;
  for (const node of document.querySelectorAll("main, .needs-plan")) node.hidden = !plan;
  if (!plan) return;

  const [tone, words] = plan.verdict;
  document.title = `${plan.title} · Planning board`;
  byId("title").textContent = plan.title;
  byId("source").textContent = view.source;
  refill(Object.assign(byId("verdict"), { className: `needs-plan ${tone}` }), icon(tone), html("span", {}, words));
  for (const node of document.querySelectorAll(".edits")) node.disabled = isLocked();
  for (const [name, verb] of [["undo", "Undo"], ["redo", "Redo"]]) {
    const label = joined([verb, view[name]], ": ");
    Object.assign(byId(name), { disabled: isLocked() || !view[name], title: label, ariaLabel: label });
  }
  byId("plan").querySelector("span").textContent = byId("plan").ariaLabel = view.plan.isPlanned ? "Replan" : "Plan";
  byId("plan").classList.toggle("bright", !plan.isPlanned || tone === "bad");
  byId("publish").classList.toggle("bright", plan.reissued > 0 && tone !== "bad");
  byId("publish").disabled ||= !plan.isPlanned && !plan.reissued;
  byId("publish").ariaLabel = joined(["Publish", plan.reissued && counted(plan.reissued, "new sheet")], ", ");
  byId("publish").querySelector(".count").textContent = (!isLocked() && plan.reissued) || "";
  byId("next-week").hidden = !(plan.isWeek && plan.hasDate);
  byId("sheets").disabled = !view.isPublished;
  byId("now").textContent = plan.now ? moment(plan.now) : "Set time";
});

for (const node of document.querySelectorAll("[data-event]")) node.onclick = () => report(node.dataset.event, { worker: board.chosen?.worker });
for (const name of ["undo", "redo"]) byId(name).onclick = () => attempt(act(name));
byId("new-visit").onclick = () => addVisit(board.chosen?.client);
byId("plan").onclick = startSearch;
byId("publish").onclick = () => attempt(publish());
byId("sheets").onclick = () => attempt(showSheets());
byId("help").onclick = () => ask({ title: "Keys and touch", form: "help" });
byId("search").oninput = () => search();
byId("menu").onclick = () => byId("menu").hidePopover();
byId("verdict").onclick = () => {
  byId("search").value = "";
  search();
  choose(null);
  byId("handle").ariaExpanded = true;
  byId("panel").focus();
};
byId("next-week").onclick = () => ask({
  title: "Go on to next week", action: "Open next week", submit: () => act("next-week"),
  body: html("p", { class: "whole" }, `It starts from the usual carers and times of the week of ${onDay(0)}. Undo brings this week back.`),
});
