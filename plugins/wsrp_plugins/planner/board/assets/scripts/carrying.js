// Carrying a visit to another carer or time, by mouse, finger or keys. The server judges each place on the way.
import { offer, verdictCard } from "./moving.js";
import { latestOnly } from "./requests.js";
import { barIn, lanes, minuteAt, scale } from "./schedule.js";
import { barLabel, byId, html, nameOf, refill } from "./shared.js";
import { board, onChange } from "./store.js";
import { attempt } from "./toast.js";

const [SNAP, LONG_SNAP] = [5, 30]; // Minutes.
const [SLIP, SAME_TIME, SAME_TIME_ELSEWHERE, EDGE] = [6, 6, 22, 36]; // Pixels.
const HOLD = 280; // Milliseconds for which a finger must rest, so that a swipe still scrolls.
const [box, card] = [byId("schedule"), byId("carried")];
let carried = null; // { node, visit, from, lane, start, move, point }

const check = latestOnly("check", (verdict, isLatest) => {
  if (!carried || !isLatest) return;
  refill(card, verdictCard(verdict)).classList.remove("waiting");
  if (!carried.point) byId("spoken").textContent = card.textContent;
  drawGhost(verdict.start ?? carried.start, verdict.tone);
});

function lift(node) {
  const { visit, from } = node.grip;
  carried = { node, visit, from, lane: node.closest(".row"), start: visit.start, move: null };
  node.classList.add("lifted");
  document.body.classList.add("carrying");
  hint();
}

function hint() {
  refill(card, html("div", { class: "verdict" }, html("p", { class: "says" }, html("b", {}, nameOf(carried.visit)), html("span", {}, "Carry it to a carer or a time"))));
  Object.assign(card, { hidden: false, className: "" });
}

// `start` is where it is held. A visit that nobody has yet goes to the best time near that.
function carryTo(lane, start) {
  const { visit, from } = carried;
  const to = lane?.worker;
  const time = !from ? (visit.team.length ? {} : { near: start }) : to && start !== visit.start ? { start } : {};
  const move = lane && (to !== from || "start" in time) ? { visit: visit.id, day: board.tab, from, to, ...time } : null;
  const isNew = JSON.stringify(move) !== JSON.stringify(carried.move);
  Object.assign(carried, { lane, start, move });
  if (isNew) {
    move ? card.classList.add("waiting") : hint();
    drawGhost(start, "");
    check(move);
  }
  placeCard();
}

function drawGhost(start, tone) {
  const { lane, visit, move } = carried;
  document.querySelectorAll(".ghost, .opening").forEach((node) => node.remove());
  if (move && lane.matches(".row")) {
    for (const [opens, closes] of visit.windows) barIn(lane, "opening", opens, closes + visit.duration);
    barIn(lane, `ghost ${tone}`, start, start + visit.duration, barLabel(visit));
  }
  placeCard();
}

// Under the visit, or above it where a finger would hide it.
function placeCard() {
  const { point, node, isTouch } = carried;
  const { left, top, bottom } = point ? { left: point.x - 40, top: point.y - 36, bottom: point.y + 24 } : (box.querySelector(".ghost") ?? node).getBoundingClientRect();
  const isAbove = isTouch ? top > card.offsetHeight + 12 : bottom + card.offsetHeight + 20 > innerHeight;
  card.style.left = `${Math.max(8, Math.min(left, innerWidth - card.offsetWidth - 8))}px`;
  card.style.top = `${isAbove ? top - card.offsetHeight - 12 : bottom + 12}px`;
}

function release(isDropped) {
  if (!carried) return;
  const { node, move } = carried;
  const marks = document.querySelectorAll(".ghost, .opening");
  const clear = () => (marks.forEach((mark) => mark.remove()), node.classList.remove("lifted"));
  carried = null;
  check(null);
  document.body.classList.remove("carrying");
  card.hidden = true;
  if (isDropped && move) attempt(offer(move)).then(clear); // It rests where it was dropped until the step is saved.
  else clear();
}

function follow({ x, y }) {
  const { point, visit, from, grabbed } = Object.assign(carried, { point: { x, y } });
  const under = document.elementFromPoint(point.x, point.y);
  const lane = under?.closest("#schedule .row:not(.axis), #side") ?? null;
  const minute = minuteAt(point.x) - grabbed;
  const leeway = (lane?.worker === from ? SAME_TIME : SAME_TIME_ELSEWHERE) / scale();
  // Near its own time, or over a carer's name, it keeps that time. Just outside its window, it takes the window's edge.
  const edge = visit.windows.map(([opens, closes]) => Math.max(opens, Math.min(closes, minute))).find((time) => time !== minute && Math.abs(time - minute) < leeway);
  const isKept = Math.abs(minute - visit.start) < leeway || under?.closest(".head");
  carryTo(lane, isKept ? visit.start : (edge ?? Math.round(minute / SNAP) * SNAP));
}

function scrollAtEdges() {
  if (!carried?.point) return;
  const [{ x, y }, { left, right, top, bottom }] = [carried.point, box.getBoundingClientRect()];
  const names = left + box.querySelector(".head").offsetWidth;
  const push = (at, low, high) => (at > high - EDGE ? 8 : at < low + EDGE ? -8 : 0);
  if (x > left && x < right && y > top && y < bottom) {
    box.scrollBy(x > names ? push(x, names, right) : 0, push(y, top + EDGE / 2, bottom));
    follow(carried.point);
  }
  requestAnimationFrame(scrollAtEdges);
}

addEventListener("pointerdown", (down) => {
  const node = down.target.closest(".grip");
  if (!node || down.button || !down.isPrimary) return;
  release(false);
  const [listening, isTouch] = [new AbortController(), down.pointerType === "touch"];
  const listen = (type, listener) => addEventListener(type, listener, { signal: listening.signal });
  const timer = isTouch && setTimeout(() => begin(down), HOLD);

  function begin(event) {
    const grabbed = box.contains(node) ? minuteAt(down.clientX) - node.grip.visit.start : node.grip.visit.duration / 2;
    lift(node);
    Object.assign(carried, { grabbed, isTouch });
    follow(event);
    scrollAtEdges();
  }

  function end(isDropped) {
    clearTimeout(timer);
    listening.abort();
    if (carried?.move) swallowClick();
    release(isDropped);
  }

  let hasBegun = false;
  listen("pointermove", (event) => {
    if (event.pointerId !== down.pointerId) return;
    hasBegun ||= Boolean(carried);
    if (carried) follow(event);
    else if (!hasBegun && Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > SLIP) isTouch ? end(false) : begin(event);
  });
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
});

// Only the click that ends a drag. On a busy page the timer may be late, so any new press ends this too.
function swallowClick() {
  const listening = new AbortController();
  const [options, stop] = [{ capture: true, signal: listening.signal }, () => listening.abort()];
  addEventListener("click", (event) => event.stopPropagation(), options);
  for (const type of ["pointerdown", "keydown"]) addEventListener(type, stop, options);
  setTimeout(stop, 50);
}

addEventListener("touchmove", (event) => carried && event.preventDefault(), { passive: false });
addEventListener("contextmenu", (event) => carried && event.preventDefault());
addEventListener("keydown", (event) => {
  const { key, target, shiftKey } = event;
  if (carried && key === "Escape") release(false);
  else if (carried && !carried.point) {
    const down = { ArrowDown: 1, ArrowUp: -1 }[key] ?? 0;
    const along = ({ ArrowRight: 1, ArrowLeft: -1 }[key] ?? 0) * (shiftKey ? LONG_SNAP : SNAP);
    if (key === "Enter" || key === " ") release(true);
    else if (down || along) {
      const all = lanes();
      carryTo(all[all.indexOf(carried.lane) + down] ?? carried.lane, carried.start + along);
      (box.querySelector(".ghost") ?? carried.node).scrollIntoView({ block: "nearest", inline: "nearest" });
      placeCard();
    } else return;
  } else if (key === " " && target.matches("#schedule .grip")) {
    lift(target);
    placeCard();
    byId("spoken").textContent = `${nameOf(carried.visit)} picked up. Arrows carry it, Enter drops it, and Escape puts it back.`;
  } else return;
  event.preventDefault();
  event.stopPropagation();
}, { capture: true });
box.addEventListener("focusout", () => carried && !carried.point && release(false));
onChange((what) => (what === "plan" || what === "stage") && release(false));
