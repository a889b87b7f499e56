"""Who must be told what, and where their sheets are."""

from wsrp_plugins.planner.board.state import State
from wsrp_plugins.planner.report.own_files import CLIENTS, FOLDER, file_stems
from wsrp_plugins.planner.report.page_data import Item
from wsrp_plugins.planner.report.week.client_sheets import client_sheets


def news(state: State) -> Item:
    """What publishing would tell each carer and, in a week, each client."""

    def told(name: str) -> list[str]:
        return [
            f"{f'{day.label.brief}: ' if day.label else ''}{notice.kind}: {notice.name} {notice.text}"
            for day in state.overviews
            for notice in day.notices.get(name, ())
        ]

    sheets, is_first = state.result.handouts, not state.record.handouts
    theirs = client_sheets(state.week) if state.week and not is_first else []
    return {
        "isFirst": is_first,
        "broken": [one.message for one in state.result.score.violations],
        "unfilled": sum(state.result.score.unfilled.values()),
        "carers": [
            {"name": name, "number": sheets[name].number, "news": [] if is_first else told(name)}
            for name in state.reissued
        ],
        "clients": [
            {"name": sheet.client, "news": [f"{label.brief}: {text}" for label, text in sheet.changes]}
            for sheet in theirs
            if sheet.changes
        ],
    }


def sheet_names(state: State) -> Item:
    """Each person's file, less its ending."""
    people = state.week.hours if state.week else [work.worker.id for work in state.overviews[0].everyone]
    clients = [diary.name for diary in state.week.diaries if diary.is_client] if state.week else []
    return {
        "carers": {name: f"{FOLDER}/{stem}" for name, stem in file_stems(people).items()},
        "clients": {name: f"{FOLDER}/{CLIENTS}/{stem}" for name, stem in file_stems(clients, "client").items()},
    }
