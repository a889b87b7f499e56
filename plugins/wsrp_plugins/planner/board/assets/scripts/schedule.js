// A day's timeline: a lane for each carer, under lanes for the unfilled visits.
import { amount, avatar, button, byId, counted, extent, filled, html, icon, joined, makeBars, nameOf, packed, refill } from "./shared.js";
import { board, choose, isLocked, redraw } from "./store.js";

const [OPEN_LANES, UNFILLED_LANES, MANY_IDLE] = [24, 4, 12];
const [LEAST_SCALE, ZOOM] = [1, 1.4]; // Pixels for a minute, and the factor of a click.
const LEAD = 45; // Minutes that are in view before now, or before the first visit.
const box = byId("schedule");
const watcher = new IntersectionObserver((entries) => entries.forEach((entry) => entry.isIntersecting && fill(entry.target)), { root: box, rootMargin: "500px" });
let [bars, zoom, showsIdle, drawn] = [null, 1, false, null];

export const lanes = () => [...box.querySelectorAll(".row:not(.axis)")];
export const scale = () => box.querySelector(".track").clientWidth / (bars.closes - bars.opens);
export const minuteAt = (x) => bars.opens + (x - box.querySelector(".track").getBoundingClientRect().left) / scale();
export const barIn = (lane, kind, from, to, label) => {
  const node = bars.bar(kind, from, to, "", label);
  return node && fill(lane).lastChild.appendChild(node);
};

function dress(node, { visit, start, remark, isPinned, isBroken }, round) {
  const isShort = visit.unfilled && round;
  const states = [visit.isPast && "started", isPinned && "pinned", visit.isChanged && "changed", visit.isCritical && "time-critical", visit.unfilled && `${visit.unfilled} unfilled`, remark];
  const before = round?.calls[round.calls.findIndex((call) => call.visit === visit) - 1];
  node.classList.toggle("clash", Boolean(before) && before.start + before.visit.duration > start + 0.01); // Neither may hide the other.
  node.classList.toggle("allowed", !isBroken && !isShort);
  node.grip = { visit, from: round?.worker };
  filled(node, {
    role: "button", tabindex: -1, "data-key": `visit ${round?.worker ?? ""} ${visit.id}`, "data-visit": visit.id,
    "aria-label": joined([nameOf(visit), round ? visit.when : visit.window || visit.when, round?.worker, ...states], ", "),
    onclick: () => choose({ visit: visit.id, day: board.tab, from: round?.worker }),
  }, [
    html("time", {}, visit.when.slice(0, 5)),
    (visit.isPast || isPinned) && html("b", { class: "badge held" }, icon(isPinned ? "pin" : "good")),
    remark || isShort ? html("b", { class: "badge problem" }, "!") : visit.isChanged && html("b", { class: "badge new" }, "•"),
  ]);
  node.classList.toggle("grip", !visit.isPast && !isLocked());
}

export function fill(lane) {
  watcher.unobserve(lane);
  filled(lane.lastChild, {}, lane.draw?.() ?? []);
  lane.draw = null;
  mark(lane);
  return lane;
}

function workerLane(round, isLit, gone) {
  const note = round.absence || (round.isOff ? "Off" : round.load || round.hours || "No visits");
  const label = [avatar(round), html("span", {}, html("b", {}, round.worker), html("small", {}, note)), round.remark && html("b", { class: "badge problem" }, "!")];
  const lane = html("div", { class: joined(["row", round.absence && "away", round.isOff && !round.calls.length && "off"]), style: `--colour:${round.colour}` },
    button(label, () => choose({ worker: round.worker }), {
      class: "head", tabindex: -1, "data-key": `carer ${round.worker}`, title: joined([round.worker, round.hours, round.remark], "\n"),
      "aria-label": joined([round.worker, note, round.remark], ", "),
    }),
    html("div", { class: "track" }));
  const ghosts = () => gone.filter((one) => one.workers.includes(round.worker)).map((one) => bars.bar("former", one.start, one.start + one.duration, "Before the replan"));
  return Object.assign(lane, { worker: round.worker, draw: () => [...bars.workerBars(round, isLit), ...ghosts()] });
}

function unfilledLanes(visits) {
  const rows = packed(visits, UNFILLED_LANES);
  const rest = visits.length - rows.flat().length;
  return (rows.length ? rows : [[]]).map((row, index) => html("div", { class: joined(["row unfilled", !row.length && "clear"]) },
    html("div", { class: "head" }, html("span", {}, !index && html("b", {}, "Unfilled", !visits.length && html("span", { class: "count" }, "0")),
      html("small", {}, !index ? (visits.length ? counted(visits.length, "visit") : "") : rest && index === rows.length - 1 && `${amount(rest)} not drawn`))),
    html("div", { class: "track" }, row.map((visit) => bars.visitBar({ visit, start: visit.start })), bars.nowLine())));
}

export function showSchedule() {
  const { found, tab, plan } = board;
  const day = board.days[tab];
  const { scrollTop, scrollLeft } = box;
  const [workers, visits] = [new Set(found?.workers.map((round) => round.worker)), new Set(found?.visits)];
  const isLit = (round, visit) => !found || workers.has(round.worker) || visits.has(visit);
  const gone = plan.proposal?.differences.filter((one) => one.day === tab).map((one) => one.before) ?? [];
  const isIdle = (round) => !round.calls.length && !round.absence && !gone.some((one) => one.workers.includes(round.worker));
  const idle = day.rounds.filter(isIdle).length;
  const hasManyIdle = idle > MANY_IDLE && idle < day.rounds.length && !found;
  const isShown = (round) => (found ? workers.has(round.worker) || round.calls.some((call) => visits.has(call.visit)) : !hasManyIdle || showsIdle || !isIdle(round));
  const isOff = (round) => Boolean(round.isOff && !round.calls.length);

  watcher.disconnect();
  bars = makeBars(day, dress);
  const rows = day.rounds.filter(isShown).sort((a, b) => isOff(a) - isOff(b)).map((round) => workerLane(round, isLit, gone));
  const unfilled = unfilledLanes(day.visits.filter((visit) => visit.unfilled && (!found || visits.has(visit))));
  box.style.setProperty("--tick", bars.tick);
  refill(box, html("div", { class: "rows" },
    html("div", { class: "row axis", "aria-hidden": true }, html("div", { class: "head" }, day.label), html("div", { class: "track" }, bars.tickLabels())), unfilled, rows));
  rows.forEach((lane, index) => (index < OPEN_LANES ? fill(lane) : watcher.observe(lane)));
  Object.assign(byId("idle"), { hidden: !hasManyIdle, textContent: `${showsIdle ? "Hide" : "Show"} ${amount(idle)} without visits` });
  resize();
  box.scrollTo(scrollLeft, scrollTop);
  if (drawn !== `${plan.title} ${tab}`) {
    drawn = `${plan.title} ${tab}`;
    const first = day.now?.minute < bars.closes ? day.now.minute : extent(day.visits.map((visit) => visit.start))[0];
    box.scrollTo((first - LEAD - bars.opens) * scale(), 0);
  }
  (rows[0]?.firstChild ?? box.querySelector("[role=button]"))?.setAttribute("tabindex", 0);
}

function resize() {
  if (!bars || box.hidden) return;
  const room = box.clientWidth - box.querySelector(".head").offsetWidth - 24;
  box.style.setProperty("--width", `${Math.max(room, Math.max(room, LEAST_SCALE * (bars.closes - bars.opens)) * zoom)}px`);
  bars.thinLabels(box);
}

function mark(root) {
  const { visit, worker } = board.chosen ?? {};
  for (const node of root.querySelectorAll(".visit")) node.ariaPressed = node.dataset.visit === visit;
  for (const node of root.querySelectorAll("button.head")) node.ariaPressed = node.parentNode.worker === worker;
}

export function markSchedule(isBroughtIntoView) {
  const { visit, from, worker } = board.chosen ?? {};
  const lane = lanes().find((one) => one.worker && one.worker === (from ?? worker));
  if (lane) fill(lane);
  mark(box);
  markFitting([]);
  const node = visit ? (lane ?? box).querySelector(".visit[aria-pressed=true]") : lane?.firstChild;
  if (isBroughtIntoView) requestAnimationFrame(() => node?.scrollIntoView({ block: "nearest", inline: "nearest" }));
}

export function markFitting(workers) {
  const fitting = new Set(workers);
  for (const lane of lanes()) lane.classList.toggle("fits", fitting.has(lane.worker));
}

function zoomBy(factor) {
  const middle = box.getBoundingClientRect().left + box.clientWidth / 2;
  const minute = minuteAt(middle);
  zoom = Math.max(ZOOM ** -3, Math.min(ZOOM ** 5, zoom * factor));
  resize();
  box.scrollLeft += (minute - minuteAt(middle)) * scale();
}
byId("zoom-in").onclick = () => zoomBy(ZOOM);
byId("zoom-out").onclick = () => zoomBy(1 / ZOOM);
byId("idle").onclick = () => ((showsIdle = !showsIdle), redraw("stage"));
new ResizeObserver(resize).observe(box);
