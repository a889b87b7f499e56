// Ties the search, the choice of a worker and printing to the views.
const timeline = makeTimeline((round) => choose(round, true));
const routeMap = makeMap((round) => choose(round, true));
const findings = [...document.querySelectorAll(".findings li")].map((node) => [node, fold(node.textContent)]);
const IDLE_SHOWN = 20;
let matching = rounds;
let printing = null; // The sheets asked for by a button; otherwise those that match the search.

function choose(round, isClicked) {
  timeline.mark(round);
  routeMap.mark(round, isClicked);
  const button = html("button", { type: "button" }, "Print this sheet");
  button.onclick = () => printSheets([round]);
  byId("chosen").replaceChildren(round ? workerSheet(round, button) : html("p", { class: "empty" }, "No worker to show."));
}

function search() {
  const query = fold(byId("search").value.trim());
  matching = rounds.filter((round) => round.key.includes(query) || round.calls.some((call) => call.visit.key.includes(query)));
  for (const [node, text] of findings) node.hidden = !text.includes(query);
  timeline.show(matching, query);
  routeMap.show(matching, query);
  choose(matching.find((round) => round.key === query) ?? matching[0], false);

  const idle = data.idle.filter((worker) => fold(worker).includes(query));
  const rest = idle.length > IDLE_SHOWN ? ` and ${amount(idle.length - IDLE_SHOWN)} more` : "";
  byId("idle").textContent = idle.length ? `No visits: ${idle.slice(0, IDLE_SHOWN).join(", ")}${rest}` : "";
  byId("shown").textContent = (query ? `${amount(matching.length)} of ` : "") + counted(rounds.length, "worker");
  byId("print").textContent = `Print ${counted(matching.length, "sheet")}`;
  byId("print").disabled = !matching.length;
  printing = null;
}

function layOutSheets() {
  byId("sheets").replaceChildren(html("div", {}, (printing ?? matching).map((round) => workerSheet(round))));
}

function printSheets(some) {
  printing = some;
  print();
}

byId("search").oninput = search;
byId("print").onclick = () => printSheets(matching);
addEventListener("beforeprint", layOutSheets);
addEventListener("afterprint", () => (printing = null));
matchMedia("print").onchange = (event) => event.matches && layOutSheets();

search();
plot(byId("convergence"), data.best, { bound: data.bound, absent: "This run recorded no progress." });
plot(byId("diversity"), data.diversity, { fromZero: true, absent: "This method records no diversity." });
