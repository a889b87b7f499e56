"""Publishing the board: its files, who must be told what, and where their sheets are."""

from dataclasses import replace

from wsrp_framework import WsrpError
from wsrp_framework.toolkit import mark_as_read, reusing
from wsrp_plugins.planner.board.board import Board
from wsrp_plugins.planner.board.folder import PLAN, RECORD, key_of
from wsrp_plugins.planner.board.state import State, with_sheets
from wsrp_plugins.planner.report.own_files import CLIENTS, FOLDER, file_stems
from wsrp_plugins.planner.report.page_data import Item
from wsrp_plugins.planner.report.week.client_sheets import client_sheets


def publish(board: Board) -> None:
    state, folder, before = board.state, board.folder, board.history
    result = replace(state.result, changes=state.result.changes if state.record.handouts else None)
    for name in (PLAN, RECORD):  # Our copies are nobody's edits, and no earlier run.
        if (folder.root / "result.json").exists():
            mark_as_read(folder.root, name, folder.root / name)
        else:
            (folder.root / name).unlink(missing_ok=True)
    replaced = folder.replaced_rosters()
    with reusing({}):  # Nothing is reused, so that the sheets bear the present time.
        result.save(folder.root, plugins=board.setup.plugins)
    history = board.with_handed(folder.as_published(before), result.published)
    board.commit(history, board.setup.state(state.day, with_sheets(state.record, result.published)), is_copied=False)
    for path in sorted(folder.replaced_rosters() - replaced):
        if key_of(path.read_bytes()) != before.files.get(path.name):  # It was saved while we were publishing.
            try:
                record = board.with_edits(folder.known_roster(before, path.name), path, state.day)
                board.take(f"Edits to {path.name} taken over", board.setup.state(state.day, record))
                board.notice = f"{path.name} was saved while publishing. Its edits are taken over, so publish again."
            except WsrpError as error:
                board.notice = f"{path.name} was saved while publishing, and is kept in {path.parent}: {error}"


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
