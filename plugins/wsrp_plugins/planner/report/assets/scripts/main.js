// Starts a day's page.
const day = readDay(JSON.parse(byId("data").textContent));
showDay(day, new Map(day.rounds.filter((round) => round.hasSheet).map((round, index) => [round, byId("sheets").children[index]])));
plotSearch(byId("convergence"), byId("diversity"), day);
