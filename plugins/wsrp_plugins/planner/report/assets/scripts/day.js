// The data of page_data.py, with each call joined to its visit and each visit to the rounds of its team.
export const COLOURS = ["#19767d", "#b85c1e", "#4263b8", "#8a4fa8", "#3f7d35", "#b0427a", "#8a7010", "#52667a"];
export const colourAt = (index) => COLOURS[index % COLOURS.length];

export function readDay(data, colourOf = (worker, index) => colourAt(index)) {
  const visits = data.visits.map((visit) => ({ ...visit, team: [] }));
  const rounds = data.rounds.map(({ calls = [], rests = [], absences = [], ...facts }, index) => {
    const round = { ...facts, rests, absences, colour: colourOf(facts.worker, index) };
    round.absence = absences.map((away) => away.label).join("; ");
    round.calls = calls.map((call) => ({ ...call, visit: visits[call.visit] }));
    for (const call of round.calls) call.visit.team.push(round);
    return round;
  });
  return { ...data, visits, rounds };
}

export const byStart = (a, b) => a.start - b.start;
