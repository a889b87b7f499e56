// Finding workers and visits, however a name is typed. It touches no element.
import { byStart } from "./day.js";

const LETTERS = { ł: "l", ø: "o", đ: "d", ı: "i", ß: "ss", æ: "ae", œ: "oe" }; // Those that no accent can be taken from.

// "Mrs. O’Brien-Łoś" is "mrs obrien los".
export const fold = (text) =>
  text.replace(/['’‘`´ʼ]/g, "").normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "")
    .replace(/[łøđıßæœ]/g, (letter) => LETTERS[letter]).replace(/[^\p{L}\p{N}]+/gu, " ").trim();

// Gives a function from a query to what it finds. Only the closest kind of match counts, unless `isWide`.
export function makeSearch(day) {
  function entry(item, names, more = "") {
    const folded = names.map(fold);
    return { item, names, folded, text: ` ${folded.join(" ")} ${fold(more)}` };
  }
  const workers = day.rounds.map((round) => entry(round, [round.worker]));
  const visits = day.visits.map((visit) => entry(visit, [visit.id, visit.client].filter(Boolean), visit.address));

  return (query, isWide) => {
    const key = fold(query);
    const has = (lead) => (each) => key && key.split(" ").every((word) => each.text.includes(lead + word));
    const isNamed = (each) => each.names.some((name) => name.trim() === query);
    const isWithin = (each) => isNamed(each) || has("")(each);
    const kinds = [isNamed, (each) => key && each.folded.includes(key), has(" "), isWithin];
    const test = (!isWide && kinds.find((kind) => workers.some(kind) || visits.some(kind))) || isWithin;
    const taken = (entries, test) => entries.filter(test).map((each) => each.item);
    const isPassedOver = (each) => isWithin(each) && !test(each);
    return {
      workers: taken(workers, test),
      visits: taken(visits, test).sort(byStart),
      looser: taken(workers, isPassedOver).length + taken(visits, isPassedOver).length,
    };
  };
}
