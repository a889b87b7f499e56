"""A week's report.html. It holds a view of the week and one of each day, and its script shows one at a time."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from wsrp_plugins.planner.report import page
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.page_data import Item, page_data, pruned, search_data
from wsrp_plugins.planner.report.problems import Problem, verdict
from wsrp_plugins.planner.report.rounds import Round
from wsrp_plugins.planner.report.templates import scripts, styles, template
from wsrp_plugins.planner.report.week.hours import Hours
from wsrp_plugins.planner.report.week.overview import WeekOverview
from wsrp_plugins.planner.report.week.sheets import without_visits
from wsrp_plugins.planner.report.wording import counted, length, title_of


class Tab(NamedTuple):
    view: str
    name: str
    brief: str
    problems: int
    tone: str
    verdict: str


def write_week_page(
    path: Path, week: WeekOverview, workers: Mapping[str, str], clients: Mapping[str, str], told: Sequence[str]
) -> None:
    """`workers` and `clients` have their sheets, in the week's order. `told` are the clients with a new one."""
    instance, tabs = week.result.instance, _tabs(week)
    views = [_week_view(week, tabs, told), *(page.day_view(day, tabs=tabs) for day in week.days)]
    body = template("week/views.html").render(views=zip(tabs, views, strict=True))
    data = search_data(week.result) | week_data(week, list(map(page_data, week.days)), workers, told)
    style = styles(*page.STYLES, "week_sheet", "week")
    script = scripts(*page.SCRIPTS, "week", "week_grids", "week_view", "week_main")
    page.write_frame(path, instance, body, [*workers.values(), *clients.values()], data, style, script)


def week_data(week: WeekOverview, days: Sequence[Item], workers: Container[str], told: Container[str]) -> Item:
    """What the two grids draw, from each day's `page_data`."""
    sees = {client.name: client for client in week.clients}
    return {
        "days": list(map(_day, week.days, days)),
        "people": [_person(week, hours) | {"hasSheet": name in workers} for name, hours in week.hours.items()],
        "clients": [
            pruned({"name": name, "hasSheet": is_client, "isTold": is_client and name in told})
            | ({"sees": len(sees[name].workers), "limit": sees[name].limit} if is_client and name in sees else {})
            for name, is_client, _ in week.diaries
        ],
    }


def _tabs(week: WeekOverview) -> list[Tab]:
    def tab(view: str, name: str, brief: str, found: Sequence[Problem]) -> Tab:
        return Tab(view, name, brief, len(found), *verdict(found))

    days = zip(week.labels, week.days, strict=True)
    return [
        tab("week", "Week", "Week", [problem for _, problem in week.problems]),
        *(tab(f"day-{label.number + 1}", label.short, label.brief, day.problems) for label, day in days),
    ]


def _week_view(week: WeekOverview, tabs: Sequence[Tab], told: Sequence[str]) -> str:
    result, instance, hours = week.result, week.result.instance, list(week.hours.values())
    notes = [*week.clock_changes, *page.advice(instance, week.particulars), *week.notes]
    begun = [
        (label, day) for label, day in zip(week.labels, week.days, strict=True) if instance.now_on(label.number) >= 0
    ]
    return template("week/week.html").render(
        page.view_of(result, week.days, week.problems, week.rules, notes),
        week=week,
        title=title_of(instance),
        tabs=tabs,
        now=[f"{label.short}, {day.clock.time(instance.now_on(label.number))}" for label, day in begun][-1:],
        told=told,
        hours=hours,
        clients=week.clients,
        totals=page.totals(week.days, week.clients, [own.shortfall for own in hours if own.person.min_minutes > 0]),
    )


def _day(day: Overview, data: Item) -> Item:
    assert day.label
    visits = [
        item | pruned({"at": day.clock.time(day.start(visit)), "isOptional": visit.optional})
        for item, visit in zip(data["visits"], day.result.instance.visits, strict=False)
    ]
    cancelled = data["visits"][len(visits) :]
    return data | {"visits": [*visits, *cancelled], "label": day.label.short, "brief": day.label.brief}


def _person(week: WeekOverview, hours: Hours) -> Item:
    def shift(day: Overview, work: Round) -> Item:
        if not work.calls:
            return {"note": without_visits(day, work), "isOff": day.stated_worker(work.worker.id).is_off}
        when = day.clock.period(work.calls[0].start, work.calls[-1].end)
        return {"when": when, "note": f"{counted(len(work.calls), 'visit')} · {length(work.care)}"}

    name, contract = hours.person.id, hours.person.min_minutes
    return pruned(
        {
            "worker": name,
            "isTold": name in week.reissued,
            "absence": week.absences.get(name),
            "load": hours.load,
            "share": round(hours.care / contract, 3) if contract else None,
            "worked": counted(hours.days, "day"),
            "isTroubled": hours.has_extra_days or hours.has_extra_minutes or hours.has_short_rest,
            "shifts": list(map(shift, week.days, hours.rounds)),
        }
    )
