"""The folder in which each worker has a page and a calendar of their own."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pathvalidate import is_valid_filename

from wsrp_framework import Instance, Result
from wsrp_framework.toolkit import write_text
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.sheets import WorkerSheet
from wsrp_plugins.planner.report.templates import styles, template
from wsrp_plugins.planner.report.wording import period_of, title_of

FOLDER = "handouts"
CLIENTS = "clients"  # Inside it. A client may have a worker's name.

_ON_CLIENTS = f"The folder {CLIENTS} has a sheet of who comes when for each client. Give a client only their own."
_ON_CALENDARS = (
    "The .ics file adds the times to their calendar, with clients' initials alone.",
    "After a replan, the sheet with the highest number is what counts. Some calendars ignore a second import,",
    "so a worker should delete the {period}'s events before they import the new file.",
)
_LONGEST_NAME = 40  # Letters of up to four bytes, and most file systems take 255.


Parts = Sequence[tuple[Overview, WorkerSheet]]  # A worker's sheet, day by day.


def write_own_files(
    folder: Path, result: Result, everyone: Iterable[str], parts: Mapping[str, Parts], articles: Mapping[str, str]
) -> None:
    """`everyone` includes those with no sheet, so that a file's name does not depend on who has one."""
    instance, handouts, stems = result.instance, result.handouts, file_stems(everyone)
    write_text(folder / "README.txt", _explanation(instance))
    write_pages(folder, instance, stems, articles)
    if instance.date:
        from wsrp_plugins.planner.report.calendars import calendar_of  # Its library is slow to import.

        for worker, days in parts.items():
            if worker in handouts and (content := calendar_of(handouts[worker], days)):
                (folder / f"{stems[worker]}.ics").write_bytes(content)


def write_pages(folder: Path, instance: Instance, stems: Mapping[str, str], articles: Mapping[str, str]) -> None:
    page, title = template("own_page.html"), title_of(instance)
    style = styles("base", "sheet", *["week_sheet"] * bool(instance.week))
    # There may be thousands, and the run's folder is committed whole, so none waits for the disk.
    for name, sheet in articles.items():
        text = page.render(name=name, title=title, sheet=sheet, style=style)
        (folder / f"{stems[name]}.html").write_bytes(text.encode())


def no_date(instance: Instance) -> str:
    return (
        f"The {period_of(instance)} has no date, so sheets carry its name instead and there are no calendar files. "
        "Add the setting date, such as 2026-03-09."
    )


def file_stems(workers: Iterable[str], nameless: str = "worker") -> dict[str, str]:
    """Names that any file system takes and tells apart. An id that must be altered gets a code made from it."""
    plain = {worker: _plain(worker) for worker in workers}
    uses = Counter(map(_folded, plain.values()))

    def stem(worker: str, name: str) -> str:
        if name and name == worker and uses[_folded(name)] == 1 and is_valid_filename(name):  # Not CON.
            return name
        return f"{name or nameless} ({hashlib.sha256(worker.encode()).hexdigest()[:8]})"

    return {worker: stem(worker, name) for worker, name in plain.items()}


def _plain(worker: str) -> str:
    """`sanitize_filename` would leave a dot or a dash in front, and marks that turn the text round."""
    letters = unicodedata.normalize("NFKC", worker)
    kept = "".join(letter if unicodedata.category(letter)[0] in "LMN" or letter in "-_'" else " " for letter in letters)
    return " ".join(kept.split())[:_LONGEST_NAME].strip(" -")


def _folded(name: str) -> str:
    return name.upper().casefold()


def _explanation(instance: Instance) -> str:
    lines = [
        title_of(instance),
        "",
        "Give each worker only the files with their name. These hold nobody else's visits.",
        "The .html file is their sheet. It opens on a phone or in any browser, and prints.",
        *(
            (line.format(period=period_of(instance)) for line in _ON_CALENDARS)
            if instance.date
            else [no_date(instance)]
        ),
        *[_ON_CLIENTS] * bool(instance.week),
        *instance.credits,
    ]
    return "\n".join(lines) + "\n"
