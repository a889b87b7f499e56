// One lane for each worker, under lanes for the unfilled visits.
import { makeBars, packed } from "./bars.js";
import { amount, filled, html, joined, refill } from "./dom.js";
import { makeRoving } from "./roving.js";

export function makeTimeline(box, day, choose) {
  const MISSED_LANES = 4;
  const OPEN_LANES = 40; // More than this scroll inside the box, and get their bars when they come near.
  const { tick, visitBar, workerBars, nowLine, tickLabels, thinLabels } = makeBars(day);
  const stopAt = makeRoving(box, ".lane[role]");
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      target.fill();
    }
  }, { root: box, rootMargin: "600px" });

  const lane = (attributes, name, note, ...bars) =>
    html("div", attributes,
      html("div", { class: "name", title: name }, name), html("div", { class: "load", title: note }, note),
      html("div", { class: "track" }, ...bars));

  const axis = () => lane({ class: "lane axis", "aria-hidden": true }, "", "", ...tickLabels());
  new ResizeObserver(() => thinLabels(box)).observe(box);

  function missedLanes(missed) {
    const rows = packed(missed, MISSED_LANES); // The list of problems has them all.
    const rest = missed.length - rows.flat().length;
    return rows.map((row, index) =>
      lane({ class: "lane unfilled" }, "Unfilled", rest && index === rows.length - 1 ? `and ${amount(rest)} more` : "",
        row.map((visit) => visitBar({ visit, start: visit.start })), nowLine()));
  }

  function workerLane(round, isLit, index) {
    const note = round.absence || round.load || "no visits";
    const node = lane({
      class: joined(["lane", round.remark && "troubled", round.absence && "away"]), style: `--colour:${round.colour}`,
      role: "button", "aria-label": joined([round.worker, note, round.remark], ", "), "aria-pressed": false,
      onclick: () => choose(round),
    }, round.worker, note);
    if (round.remark) node.firstChild.title = round.remark;
    node.fill = () => filled(node.lastChild, {}, workerBars(round, isLit));
    if (index < OPEN_LANES) node.fill();
    else watcher.observe(node);
    return node;
  }

  let lanes = new Map();
  filled(box, { class: "timeline", role: "toolbar", "aria-orientation": "vertical", "aria-label": "Workers" }, []);
  box.style.setProperty("--tick", tick);
  return {
    show(rounds, missed, isLit) {
      watcher.disconnect();
      lanes = new Map(rounds.map((round, index) => [round, workerLane(round, isLit, index)]));
      const rows = [...missedLanes(missed), ...lanes.values()];
      refill(box, rows.length ? [axis(), ...rows] : html("p", { class: "empty" }, "There are no visits."));
      box.classList.toggle("long", rounds.length > OPEN_LANES);
      stopAt();
      thinLabels(box);
    },
    mark(chosen) {
      for (const [round, node] of lanes) node.ariaPressed = round === chosen;
      if (lanes.has(chosen)) stopAt(lanes.get(chosen));
    },
  };
}
