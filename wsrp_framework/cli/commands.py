"""The core's subcommands, and the way to those of plugins."""

import argparse
from collections.abc import Callable
from pathlib import Path

from wsrp_framework.base.errors import ConfigError, unknown
from wsrp_framework.base.files import refuse_existing
from wsrp_framework.cli.terminal import say
from wsrp_framework.contract.hookspecs import ROLES
from wsrp_framework.io.storage import load_instance, save_instance, save_plan
from wsrp_framework.loading.registry import Registry
from wsrp_framework.model.week import parted
from wsrp_framework.model.weeks.words import day_name


def check(arguments: list[str]) -> int:
    """Score any plan or edited roster by its day's record, and name each broken rule. Exit 1 if one is hard.

    A plan whose stops have no starts is first given the best times for its orders.
    """
    from wsrp_framework.cli.checking import Check, settings_from
    from wsrp_framework.cli.summary import show_findings, show_terms, show_times

    parser = _parser(check)
    parser.add_argument("instance", help="a bundled name, a file or a folder")
    parser.add_argument("plan", type=Path, help="a plan, a roster or a run's folder")
    parser.add_argument(
        "words",
        nargs="*",
        default=[],
        metavar="KEY=VALUE",
        help="columns, plugins, term, term.NAME.OPTION, weights.NAME, variant, week, now, absent, back, made, missed "
        "or late_limit, as in a run",
    )
    parser.add_argument("--retime", action="store_true", help="find the best times even if the plan has its own")
    parser.add_argument(
        "--out", type=Path, help="write the plan as checked: to a .json file, or to a folder with its roster and sheets"
    )
    options = parser.parse_intermixed_args(arguments)
    if is_file := options.out is not None and options.out.suffix.lower() == ".json":
        refuse_existing(options.out)
    elif options.out is not None and options.out.suffix.lower() in (".xlsx", ".csv", ".html"):
        raise ConfigError(f"--out {options.out}: name a .json file, or a folder for the roster and the sheets")
    settings, is_chosen = settings_from(options.words)
    sources = [*settings.plugins, *options.plugin]
    checker = Check(options.instance, options.plan, settings, is_chosen, sources)
    instance, plan, scored, cancelled, timed, _ = found = checker.checked(options.retime)
    for visit, team in cancelled.items():
        if instance.week:
            (name, day), team = parted(visit), [parted(shift)[0] for shift in team]
            visit = f"{name} on {day_name(instance, day or 0)}"
        kind = "week" if instance.week else "day"
        say(f"Cancelled: {visit} is not in the {kind}, so it is left out of the check. Tell {', '.join(team)}.")
    for note in instance.notes:
        say(f"Note: {note}")
    if timed:
        show_times(timed)
    show_terms(instance, scored)
    show_findings(instance, plan, scored, limit=None)
    for violation in scored.violations:
        say(f"Broken rule ({violation.rule}): {violation.message}")
    say("No hard rule is broken." if scored.is_valid else f"Hard rules broken: {len(scored.violations)}.")
    if is_file:
        save_plan(plan, options.out)
        say(f"Wrote {options.out}.")
    elif options.out is not None and scored.is_valid:
        checker.published(found).save(options.out, plugins=sources)
        say(f"Wrote the plan, its roster and its sheets to {options.out}.")
    elif options.out is not None:
        say("No sheets are written for a plan that breaks a hard rule. To keep its times, give --out a .json file.")
    return 0 if scored.is_valid else 1


def export(arguments: list[str]) -> int:
    """Write an instance as .json, as .xlsx, or as a folder of CSV files."""
    from wsrp_framework.cli.summary import size_of

    parser = _parser(export)
    parser.add_argument("instance", help="a bundled name, a file or a folder")
    parser.add_argument("file", type=Path, help="its ending picks the format; no ending means a folder of CSV")
    parser.add_argument("words", nargs="*", default=[], metavar="KEY=VALUE", help="columns or week, as in a run")
    options = parser.parse_intermixed_args(arguments)
    if stray := [word for word in options.words if not word.startswith(("columns=", "week="))]:
        raise ConfigError(f"cannot read {stray[0]!r}: after the file, only columns=FILE or week=DATE may follow")
    refuse_existing(options.file)
    given = dict(word.split("=", 1) for word in options.words)
    instance = load_instance(
        options.instance, plugins=options.plugin, columns=given.get("columns"), week=given.get("week")
    )
    for note in instance.notes:
        say(f"Note: {note}")
    save_instance(instance, options.file, plugins=options.plugin)
    say(f"Wrote {options.file}: {size_of(instance)}.")
    return 0


def plugins(arguments: list[str]) -> int:
    """List what is installed, by role, with the package that supplied it."""
    registry = Registry(_parser(plugins).parse_args(arguments).plugin)
    for role in ROLES:
        say(role)
        for entry in registry.entries(role):
            operator = entry.operator
            fits = f" [{', '.join(operator.encodings)} encoding]" if operator.encodings else ""
            fits += f" [not {', '.join(operator.not_for)}]" if operator.not_for else ""
            say(f"  {operator.name:<20} {f'{entry.package} {entry.version}':<22} {operator.summary}{fits}")
    for reason in registry.broken.values():
        say(f"broken: {reason}")
    return 0


COMMANDS = {command.__name__: command for command in (check, export, plugins)}


def dispatch(name: str, arguments: list[str]) -> int:
    if name in COMMANDS:
        return COMMANDS[name](arguments)
    registry = Registry()
    supplied = [entry.operator.name for entry in registry.entries("command")]
    if name not in supplied:
        advice = f'To plan that file, run: wsrp instance="{name}"' if Path(name).exists() else ""
        raise ConfigError(advice or unknown("command", name, [*COMMANDS, *supplied]))
    return int(registry.find("command", name).configured()(arguments))


def _parser(command: Callable[[list[str]], int]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"wsrp {command.__name__}", description=command.__doc__)
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE", help="load a local .py plugin")
    return parser
