"""Greedy insertion, in one of several orders."""

from wsrp_framework.compiled import Day, Move, Timetable, below, inline, reinsert, removed, share, sort_removed


@inline
def greedy(day: Day, table: Timetable, move: Move) -> bool:
    shuffle_removed(day, move)
    return reinsert(day, table, move)


@inline
def shuffle_removed(day: Day, move: Move) -> None:
    rule = below(move.dice, 8)
    for entry in removed(move):
        number = day.slot_visit[entry.slot]
        visit, entry.key = day.visits[number], share(move.dice)
        if rule == 0:
            entry.key += visit.earliest
        elif rule == 1:
            entry.key -= visit.earliest
        elif rule == 2:
            entry.key += move.ranking.counts[number] + visit.latest - visit.earliest
        elif rule <= 4:  # Those tied to others first, since they have the least freedom.
            entry.key -= visit.team + visit.end_link - visit.first_link
    sort_removed(move)
