// The data of week/page.py, with each person joined to their rounds and each client to their visits. As with a day,
// its `rounds` and `visits` are what is searched: here a round is a person's whole week.
import { byStart, colourAt, readDay } from "./day.js";

export function readWeek(data) {
  const people = new Map(data.people.map((person, index) => [person.worker, { ...person, colour: colourAt(index), calls: [] }]));
  const days = data.days.map((day) => readDay(day, (worker) => people.get(worker).colour));
  const key = (name, isClient) => `${Number(Boolean(isClient))}${name}`; // A visit with no client stands for one.
  const clients = new Map(data.clients.map((client) => [key(client.name, client.hasSheet), { ...client, days: days.map(() => []) }]));
  days.forEach((day, number) => {
    for (const round of day.rounds) {
      const person = people.get(round.worker);
      person.shifts[number].round = round;
      person.calls.push(...round.calls);
    }
    for (const visit of [...day.visits].sort(byStart)) clients.get(key(visit.client ?? visit.id, visit.client))?.days[number].push(visit);
  });
  return { ...data, days, rounds: [...people.values()], clients: [...clients.values()], visits: days.flatMap((day) => day.visits) };
}
