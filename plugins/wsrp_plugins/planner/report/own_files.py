"""The folder in which each worker has a page and a calendar of their own."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from pathvalidate import is_valid_filename

from wsrp_framework import Instance
from wsrp_framework.toolkit import write_text
from wsrp_plugins.planner.report.overview import Overview
from wsrp_plugins.planner.report.sheets import WorkerSheet
from wsrp_plugins.planner.report.templates import asset, template
from wsrp_plugins.planner.report.wording import day_title

FOLDER = "handouts"
NO_DATE = (
    "The day has no date, so sheets carry its name instead and there are no calendar files. "
    "Add the setting date, such as 2026-03-09."
)

_ON_CALENDARS = (
    "The .ics file adds the times to their calendar, with clients' initials alone.",
    "After a replan, the sheet with the highest number is what counts. Some calendars ignore a second import,",
    "so a worker should delete the day's events before they import the new file.",
)
_LONGEST_NAME = 40  # Letters of up to four bytes, and most file systems take 255.


def write_own_files(folder: Path, day: Overview, sheets: list[WorkerSheet], articles: Mapping[str, str]) -> None:
    instance, stems = day.result.instance, file_stems(work.worker.id for work in day.everyone)
    page, title = template("own_page.html"), day_title(instance)
    style = asset("styles/base.css") + asset("styles/sheet.css")
    write_text(folder / "README.txt", _explanation(instance))
    # There may be thousands, and the run's folder is committed whole, so none waits for the disk.
    for worker, sheet in articles.items():
        text = page.render(worker=worker, title=title, sheet=sheet, style=style)
        (folder / f"{stems[worker]}.html").write_bytes(text.encode())
    for worker, content in _calendars(day, sheets) if instance.date else ():
        (folder / f"{stems[worker]}.ics").write_bytes(content)


def file_stems(workers: Iterable[str]) -> dict[str, str]:
    """Names that any file system takes and tells apart. An id that must be altered gets a code made from it."""
    plain = {worker: _plain(worker) for worker in workers}
    uses = Counter(map(_folded, plain.values()))

    def stem(worker: str, name: str) -> str:
        if name and name == worker and uses[_folded(name)] == 1 and is_valid_filename(name):  # Not CON.
            return name
        return f"{name or 'worker'} ({hashlib.sha256(worker.encode()).hexdigest()[:8]})"

    return {worker: stem(worker, name) for worker, name in plain.items()}


def _plain(worker: str) -> str:
    """`sanitize_filename` would leave a dot or a dash in front, and marks that turn the text round."""
    letters = unicodedata.normalize("NFKC", worker)
    kept = "".join(letter if unicodedata.category(letter)[0] in "LMN" or letter in "-_'" else " " for letter in letters)
    return " ".join(kept.split())[:_LONGEST_NAME].strip(" -")


def _folded(name: str) -> str:
    return name.upper().casefold()


def _calendars(day: Overview, sheets: list[WorkerSheet]) -> Iterator[tuple[str, bytes]]:
    from wsrp_plugins.planner.report.calendars import WorkerCalendar  # Its library is slow to import.

    for sheet in sheets:
        if sheet.worker in day.result.handouts and (content := WorkerCalendar(day, sheet).to_ical()):
            yield sheet.worker, content


def _explanation(instance: Instance) -> str:
    lines = [
        day_title(instance),
        "",
        "Give each worker only the files with their name. These hold nobody else's visits.",
        "The .html file is their sheet. It opens on a phone or in any browser, and prints.",
        *(_ON_CALENDARS if instance.date else [NO_DATE]),
        *instance.credits,
    ]
    return "\n".join(lines) + "\n"
