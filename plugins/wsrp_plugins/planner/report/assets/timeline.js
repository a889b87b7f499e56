// One lane for each worker, under lanes for the unfilled visits.
function makeTimeline(choose) {
  const box = byId("timeline");
  const missed = visits.filter((visit) => visit.unfilled).sort((a, b) => a.start - b.start);
  const [first, last] = extent([
    ...rounds.flatMap((round) => [round.leaves, round.finishes]),
    ...missed.flatMap((visit) => [visit.start, visit.start + visit.duration]),
  ]);
  const tick = 60 * Math.max(1, Math.ceil((last - first) / 60 / 18));
  const opens = Math.floor(first / tick) * tick;
  const closes = Math.ceil(last / tick) * tick;
  const percent = (minutes) => `${((100 * minutes) / (closes - opens)).toFixed(3)}%`;
  const MISSED_LANES = 4;
  const FIRST_LANES = 50; // The rest get their bars when they are scrolled near.
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      target.fill();
    }
  }, { root: box, rootMargin: "600px" });

  function bar(kind, from, to, label) {
    const [start, end] = [Math.max(from, opens), Math.min(to, closes)];
    const style = `left:${percent(start - opens)};width:${percent(end - start)}`;
    return end > start && html("div", { class: kind, style }, label);
  }

  function visitBar(visit, start, remark, faded) {
    const kinds = ["visit", remark && "flagged", changed.has(visit.id) && "changed", faded && "faded"];
    const label = (visit.client ?? visit.id).replace(/^(Mrs?|Ms|Miss|Mx|Dr)\.? /, ""); // Bars are short.
    const node = bar(kinds.filter(Boolean).join(" "), start, start + visit.duration, label);
    const lines = [visit.client, `${visit.id}, ${period(start, start + visit.duration)}`, visit.team.join(", "), remark];
    if (node) node.title = lines.filter(Boolean).join("\n");
    return node;
  }

  const lane = (attributes, name, bars, load) =>
    html("div", attributes, html("div", { class: "name", title: name }, name), html("div", { class: "track" }, bars), html("div", { class: "load" }, load));

  function axis() {
    const times = Array.from({ length: Math.round((closes - opens) / tick) + 1 }, (_, step) => step * tick);
    return lane({ class: "lane axis" }, "", times.map((time) => html("span", { style: `left:${percent(time)}` }, clock(opens + time))));
  }

  // Overlapping visits go on separate lanes while there are any; the list of problems has them all.
  function missedLanes(shown) {
    const lanes = [];
    for (const visit of shown) {
      const free = lanes.find((row) => row.at(-1).start + row.at(-1).duration <= visit.start);
      if (free) free.push(visit);
      else if (lanes.length < MISSED_LANES) lanes.push([visit]);
    }
    const rest = shown.length - lanes.flat().length;
    return lanes.map((row, index) =>
      lane({ class: "lane unfilled" }, "Unfilled", row.map((visit) => visitBar(visit, visit.start)),
        rest && index === lanes.length - 1 ? `and ${amount(rest)} more` : ""));
  }

  function workerBars(round, query) {
    const faded = (visit) => !round.key.includes(query) && !visit.key.includes(query);
    return [
      ...(round.spans ?? [[opens, closes]]).map(([from, to]) => bar("shift", from, to)),
      ...round.calls.map((call) => bar("drive", call.start - call.minutes, call.start)),
      bar("drive", round.finishes - round.minutesBack, round.finishes),
      ...round.calls.map((call) => visitBar(call.visit, call.start, call.remark, faded(call.visit))),
    ];
  }

  function workerLane(round, query, index) {
    const load = `${amount(round.care / 60, 1)} h${round.km ? ` · ${amount(round.km)} km` : ""}`;
    const node = lane({ class: "lane", tabindex: 0, role: "button", style: `--colour:${round.colour}` }, round.worker, [], load);
    node.fill = () => filled(node.querySelector(".track"), {}, workerBars(round, query));
    if (index < FIRST_LANES) node.fill();
    else watcher.observe(node);
    node.onclick = () => choose(round);
    node.onkeydown = (event) => event.key === "Enter" && choose(round);
    return node;
  }

  let lanes = new Map();
  return {
    show(shown, query) {
      watcher.disconnect();
      lanes = new Map(shown.map((round, index) => [round, workerLane(round, query, index)]));
      const rows = [...missedLanes(missed.filter((visit) => visit.key.includes(query))), ...lanes.values()];
      const nothing = html("p", { class: "empty" }, query ? "No visit matches the search." : "The day has no visits.");
      box.style.setProperty("--tick", percent(tick));
      box.replaceChildren(html("div", {}, rows.length ? [axis(), ...rows] : nothing));
    },
    mark(chosen) {
      for (const [round, node] of lanes) node.classList.toggle("chosen", round === chosen);
    },
  };
}
