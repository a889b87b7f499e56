// Ties the controls to a day's timeline and map.
import { makeControls } from "./controls.js";
import { amount, button, byId, counted, refill } from "./dom.js";
import { showFound } from "./found.js";
import { makeMap } from "./map.js";
import { makeRoving } from "./roving.js";
import { makeTimeline } from "./timeline.js";

export function showDay(day, sheets, signal) {
  const IDLE_SHOWN = 20;
  const hasLane = (round) => round.calls.length > 0 || round.absence || round.isTold;
  const controls = makeControls(day, sheets, { day, show, mark }, signal);
  const { choose } = controls;
  const timeline = makeTimeline(byId("timeline"), day, choose);
  const routeMap = makeMap(byId("map"), day, choose);
  const stopAtIdle = makeRoving(byId("idle"), "button");

  function mark(chosen) {
    timeline.mark(chosen);
    routeMap.mark(chosen);
  }

  function show({ query, found, workers, visits, rounds, widen }) {
    const lanes = found ? rounds : rounds.filter(hasLane);
    const missed = [...visits].filter((visit) => visit.unfilled);
    if (found) showFound(byId("found"), query, found, { choose, widen });
    byId("day").hidden = Boolean(found) && !lanes.length && !missed.length;
    byId("routes").hidden = !lanes.some((round) => round.calls.length) && !missed.length;
    byId("shown").textContent = counted(lanes.length, "worker");
    timeline.show(lanes, missed, (round, visit) => workers.has(round) || visits.has(visit));
    routeMap.show(lanes, missed);
    showIdle(found ? [] : rounds.filter((round) => !hasLane(round)));
  }

  function showIdle(idle) {
    const rest = idle.length - IDLE_SHOWN;
    refill(byId("idle"), idle.length && "No visits: ",
      idle.slice(0, IDLE_SHOWN).map((round) => button(round.worker, () => choose(round), { class: "link" })),
      rest > 0 && `and ${amount(rest)} more`);
    stopAtIdle();
  }

  controls.search();
  return controls;
}
