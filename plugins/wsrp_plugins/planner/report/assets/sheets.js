// One worker's day, as shown beside the map and as printed.
function workerSheet(round, action) {
  const journey = (minutes, km) => (minutes ? `${amount(minutes)} min${km ? `, ${amount(km, 1)} km` : ""}` : "");
  const sign = (tag, text) => html(tag, { class: "sign" }, text);

  function row({ visit, start, minutes, km, remark }, index) {
    const partners = visit.team.filter((worker) => worker !== round.worker);
    const about = [visit.client && visit.id, visit.area, visit.skills.join(", "), changed.has(visit.id) && "changed"];
    return html("tr", {},
      html("td", { class: "step" }, String(index + 1)),
      html("td", { class: "when" }, period(start, start + visit.duration)),
      html("td", {},
        html("b", {}, visit.client ?? visit.id),
        partners.length > 0 && ` with ${partners.join(", ")}`,
        html("small", {}, about.filter(Boolean).join(" · ")),
        remark && html("small", { class: "remark" }, remark),
        visit.unfilled > 0 && html("small", { class: "remark" }, `${counted(visit.unfilled, "worker")} short`)),
      html("td", { class: "journey" }, journey(minutes, km)),
      sign("td"));
  }

  const facts = [
    period(round.leaves, round.finishes) + (round.home ? " from home" : ""),
    counted(round.calls.length, "visit"),
    `${amount(round.care / 60, 1)} h of care`,
    round.km && `${amount(round.km, 1)} km`,
  ];
  return html("article", { class: "sheet" },
    html("h2", {}, round.worker, html("small", {}, data.name), action && html("span", { class: "legend" }, action)),
    html("p", {}, facts.filter(Boolean).join(" · ")),
    html("table", {},
      html("thead", {}, html("tr", {}, ["", "Time", "Visit", "Journey there"].map((text) => html("th", {}, text)), sign("th", "Notes"))),
      html("tbody", {}, round.calls.map(row))),
    round.minutesBack > 0 && html("p", { class: "why" }, `Last journey: ${journey(round.minutesBack, round.kmBack)}`));
}
