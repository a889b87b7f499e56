"""Greedy insertion, in one of several orders."""

from wsrp_framework.compiled import Day, Move, Timetable, below, inline, reinsert, removed, share, sort_removed


@inline
def greedy(day: Day, table: Timetable, move: Move) -> bool:
    shuffle_removed(day, move)
    return reinsert(day, table, move)


@inline
def shuffle_removed(day: Day, move: Move) -> None:
    """A series goes back all together, so that its first carer is still free for the rest."""
    rule, is_week = below(move.dice, 8), day.shifts.shape[1] > 1
    stride = share(move.dice) if is_week else 0.0
    for entry in removed(move):
        number = day.slot_visit[entry.slot]
        visit, entry.key = day.visits[number], share(move.dice)
        if is_week:
            entry.key = 1e-6 * entry.key + (stride * (1 + 1441 * visit.place + visit.earliest)) % 1
        if rule == 0:
            entry.key += visit.earliest
        elif rule == 1:
            entry.key -= visit.earliest
        elif rule == 2:
            entry.key += move.ranking.counts[number] * (not is_week) + visit.latest - visit.earliest
        elif rule <= 4:  # Those tied to others first, since they have the least freedom.
            entry.key -= visit.team + visit.end_link - visit.first_link
    sort_removed(move)
