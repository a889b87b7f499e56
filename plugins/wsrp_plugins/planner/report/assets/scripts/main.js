// Starts a day's page.
import { readDay } from "./day.js";
import { showDay } from "./day_view.js";
import { byId } from "./dom.js";
import { plotSearch } from "./plots.js";

const day = readDay(JSON.parse(byId("data").textContent));
showDay(day, new Map(day.rounds.filter((round) => round.hasSheet).map((round, index) => [round, byId("sheets").children[index]])));
plotSearch(byId("convergence"), byId("diversity"), day);
