"""The `wsrp compare` command."""

import argparse
import re
import textwrap
from pathlib import Path

from wsrp_framework import ConfigError, InputError
from wsrp_framework.toolkit import atomic_path, operators, say, unknown, user_path
from wsrp_plugins.study.comparison import AGGREGATES, Comparison, arrange, labelled, select
from wsrp_plugins.study.sources import Group, gather

_LINE = 110


def compare_command(arguments: list[str]) -> int:
    options = _parser().parse_intermixed_args(arguments)
    paths = [user_path(path) for path in options.paths]
    comparisons = _arranged(gather(paths, operators("importer", options.plugin)), options)
    _show(comparisons)
    if options.out is None:
        say("\nAdd --out DIR for the figures, and for the tables as CSV, LaTeX and HTML.")
    else:
        _write(comparisons, user_path(options.out), paths)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wsrp compare",
        description="Tables, tests and plots from run folders, sweep folders and CSV result tables.",
    )
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a run's or a sweep's folder, a table, or a bundled table's name")
    add("--out", metavar="DIR", help="where to write the tables, the figures and the HTML page")
    for name, example in (("methods", "ga,aga,rc*"), ("instances", "A*,B01")):
        add(f"--{name}", type=_patterns, default=[], metavar="LIST", help=f"only these, such as '{example}'")
    label = "a short name for a method, as in --label 'ga crossover=hux' HUX"
    add("--label", nargs=2, action="append", default=[], metavar=("METHOD", "LABEL"), help=label)
    add("--aggregate", choices=list(AGGREGATES), default="mean", help="of a method's runs on one instance")
    add("--plugin", action="append", default=[], metavar="FILE", help="load a local .py plugin")
    return parser


def _patterns(text: str) -> list[str]:
    """Split at commas, except those inside a label's list, as in `pool=[ux,hux]`."""
    return [part.strip() for part in re.split(r",(?![^\[]*\])", text) if part.strip()]


def _arranged(groups: list[Group], options: argparse.Namespace) -> list[Comparison]:
    everything = [comparison for group in groups if (comparison := arrange(group))]
    for kind in ("methods", "instances"):
        names = [name for comparison in everything for name in getattr(comparison, kind)]
        for pattern in getattr(options, kind):
            if not select(names, [pattern]):
                raise ConfigError(f"--{kind}: {unknown(kind[:-1], pattern, set(names))}")
    chosen = [arrange(group, options.aggregate, options.methods, options.instances) for group in groups]
    if not any(chosen):
        raise InputError("there is nothing to compare: no method has a result on these instances")
    known = {method for comparison in everything for method in comparison.methods}
    return labelled([comparison for comparison in chosen if comparison], options.label, known)


def _show(comparisons: list[Comparison]) -> None:
    # SciPy and Matplotlib take a second to import, which --help and bad input should not wait for.
    from wsrp_plugins.study.formats import as_text
    from wsrp_plugins.study.notes import kept_apart, make_notes
    from wsrp_plugins.study.tables import make_tables

    if len(comparisons) > 1:
        say(_wrapped(kept_apart(comparisons)))
    for comparison in comparisons:
        say(f"\n== {comparison.group.title} ==")
        for table in make_tables(comparison):
            say(f"\n{table.title}\n{_wrapped(table.caption)}\n\n{as_text(table)}")
        say()
        for note in make_notes(comparison):
            say(f"Note: {note}")


def _write(comparisons: list[Comparison], folder: Path, inputs: list[Path]) -> None:
    from wsrp_plugins.study.output import PAGE, make_files, make_section

    sections = [make_section(comparison) for comparison in comparisons]
    files = {folder / name: content for name, content in make_files(sections).items()}
    if clashes := {path.resolve() for path in files} & {path.resolve() for path in inputs}:
        raise InputError(f"{min(clashes)}: is an input and would be overwritten; give another --out folder")
    for path, content in files.items():
        with atomic_path(path) as scratch:
            scratch.write_bytes(content)
    for section in sections:
        for note in section.figure_notes:
            say(f"Note ({section.comparison.group.name}): {note}")
    say(f"\nWrote {len(files)} files to {folder}. Open {folder / PAGE}.")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _LINE, break_on_hyphens=False)
