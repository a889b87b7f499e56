"""The files that `wsrp compare` writes."""

from base64 import b64encode
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import jinja2

from wsrp_plugins.study import formats
from wsrp_plugins.study.comparison import Comparison
from wsrp_plugins.study.curves import make_charts
from wsrp_plugins.study.figures import Picture, make_pictures
from wsrp_plugins.study.notes import kept_apart, make_notes
from wsrp_plugins.study.runs import Run
from wsrp_plugins.study.tables import Table, make_tables

PAGE = "compare.html"


@dataclass(frozen=True)
class Section:
    comparison: Comparison
    notes: list[str]
    tables: list[Table]
    pictures: list[Picture]
    figure_notes: list[str]


def make_section(comparison: Comparison) -> Section:
    charts, figure_notes = make_charts(comparison) if comparison.group.is_ranked else ([], [])
    pictures = make_pictures(comparison, charts) if comparison.group.is_ranked else []
    return Section(comparison, make_notes(comparison), make_tables(comparison), pictures, figure_notes)


def make_files(sections: list[Section]) -> dict[Path, bytes]:
    """The content of each file. The first section's are at the top, and each other has a folder."""
    made = {Path(PAGE): _page(sections).encode(errors="replace")}
    for section in sections:
        folder = Path("" if section is sections[0] else section.comparison.group.name)
        made |= {folder / name: content for name, content in _section_files(section).items()}
    return made


def _section_files(section: Section) -> dict[str, bytes]:
    group = section.comparison.group
    notes = [group.title, *section.notes, *section.figure_notes]
    texts = {"notes.txt": "".join(f"{formats.one_line(line)}\n" for line in notes)}
    if group.is_ranked:  # Whatever is read back is ranked.
        texts["records.csv"] = formats.records_as_csv(section.comparison)
    # A table pasted into a paper leaves the notes behind, so its caption says whose figures these are.
    stand_ins = any(isinstance(record, Run) and record.stand_in for record in group.records)
    context = "A01 to F07 are generated stand-ins, not the original instances." if stand_ins else ""
    if group.records[0].credit:
        context = f"Data: {group.records[0].credit}."
    if group.evaluation:
        context = f"Costs are figures of the evaluation {group.evaluation}. {context}"
    for table in section.tables:
        texts[f"{table.name}.csv"] = formats.as_csv(table)
        texts[f"{table.name}.tex"] = formats.as_latex(table, context, f"{group.name}-{table.name}")
    return {name: text.encode(errors="replace") for name, text in texts.items()} | {
        f"{picture.name}.{ending}": content for picture in section.pictures for ending, content in picture.files.items()
    }


def _page(sections: list[Section]) -> str:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["base64"] = lambda content: b64encode(content).decode()
    template = files("wsrp_plugins.study").joinpath("page.html.jinja").read_text(encoding="utf-8")
    reasons = kept_apart([section.comparison for section in sections])
    return environment.from_string(template).render(sections=sections, kept_apart=reasons)
