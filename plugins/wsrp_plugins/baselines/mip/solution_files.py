"""Reading the solution files of HiGHS, Gurobi, CPLEX, SCIP and CBC. The format is told from the content."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from wsrp_framework import InputError
from wsrp_framework.toolkit import decoded, read_bytes, read_json

_GUROBI_STATUS = {2: "optimal", 3: "infeasible", 4: "infeasible or unbounded", 9: "time limit"}
_NAME_AND_VALUE = r"^[ \t]*([A-Za-z_]\S*)[ \t]+(\S+)"


@dataclass(frozen=True)
class SolutionFile:
    """What a file states. Most formats leave some of it out."""

    solver: str
    values: dict[str, float]
    status: str | None = None
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None


def read_solution(path: Path) -> SolutionFile:
    text = decoded(read_bytes(path), path).text.replace("\r\n", "\n").lstrip()
    if text.startswith("{"):
        return _gurobi_json(path)
    for opening, read in (
        (r"<", _cplex),
        (r"Model status", _highs_raw),
        (r"Columns\s+Index", _highs_pretty),
        (r"Problem:", _highs_glpsol),
        (r"solution status:|objective value:|no solution available", _scip),
        (r".* - objective value|Status unknown", _cbc),
        (r"name,solution", _cbc_csv),
        (r"#|[A-Za-z_]\w*[ \t]+[-+.\d]\S*[ \t]*\n", _gurobi),
    ):
        if re.match(opening, text):
            return read(text)
    if text.startswith("c Problem:"):
        raise InputError("this style of file has no variable names; write it in HiGHS's default style")
    raise InputError("this is not a solution file of HiGHS, Gurobi, CPLEX, SCIP or CBC")


def _highs_raw(text: str) -> SolutionFile:
    columns = re.search(r"^# Columns.*\n((?:[^#].*\n?)*)", text.partition("# Dual solution")[0], re.MULTILINE)
    return SolutionFile(
        "HiGHS",
        _values(re.findall(_NAME_AND_VALUE, columns[1] if columns else "", re.MULTILINE)),
        status=_stated(r"Model status:?\s+(.+)", text),
        objective=_figure(_stated(r"Objective (\S+)", text)),
        bound=_figure(_stated(r"Objective_bound (\S+)", text)),
    )


def _highs_pretty(text: str) -> SolutionFile:
    # After the index come a basis status, which only an LP has, two bounds and the value. The name is last.
    row = r"^ *\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +([-+.\d]\S*) .*?(\S+) *$"
    pairs = re.findall(row, text.partition("\nRows")[0], re.MULTILINE)
    return SolutionFile(
        "HiGHS",
        _values((name, value) for value, name in pairs),
        status=_stated(r"Model status: (.+)", text),
        objective=_figure(_stated(r"Objective value: (\S+)", text)),
        bound=_figure(_stated(r"Objective bound: (\S+)", text)),
    )


def _highs_glpsol(text: str) -> SolutionFile:
    row = r"^ *\d+ (\S+)\s+(?:\*|B|N[LUFS])?\s*(\S+)"  # A long name pushes the rest to the next line.
    return SolutionFile(
        "HiGHS",
        _values(re.findall(row, text.partition("Column name")[2], re.MULTILINE)),
        status=_stated(r"Status: +(.+)", text),
        objective=_figure(_stated(r"Objective:.*?(\S+) \(MIN", text)),
    )


def _gurobi(text: str) -> SolutionFile:
    objective = _figure(_stated(r"# Objective value = (\S+)", text))
    return SolutionFile("Gurobi", _values(re.findall(_NAME_AND_VALUE, text, re.MULTILINE)), objective=objective)


def _gurobi_json(path: Path) -> SolutionFile:
    document = read_json(path)
    try:
        facts = document["SolutionInfo"]
        objective, bound, seconds = (_figure(facts.get(name)) for name in ("ObjVal", "ObjBound", "Runtime"))
        values = _values((str(item["VarName"]), item["X"]) for item in document.get("Vars", ()))
        status = _GUROBI_STATUS.get(facts["Status"], f"status {facts['Status']}")
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError("this is not a Gurobi JSON solution with named variables; write a .sol file") from error
    return SolutionFile("Gurobi", values, status, objective, bound, seconds)


def _cplex(text: str) -> SolutionFile:
    """The cheapest solution, if the file holds a pool of them."""
    if "<!DOCTYPE" in text or "<CPLEXSolution" not in text:
        raise InputError("this XML is not a CPLEX solution file")
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"not valid XML ({error}); the file may have been cut short") from error
    found = []
    for solution in root.iter("CPLEXSolution"):
        header = next((item.attrib for item in solution.iter("header")), {})
        values = _values((item.get("name", ""), item.get("value")) for item in solution.iter("variable"))
        objective = _figure(header.get("objectiveValue"))
        found.append(SolutionFile("CPLEX", values, header.get("solutionStatusString"), objective))
    nothing = SolutionFile("CPLEX", {})
    return min(found, key=lambda item: math.inf if item.objective is None else item.objective, default=nothing)


def _scip(text: str) -> SolutionFile:
    rows = re.sub(r"(?m)^(solution status:|objective value:|no solution available).*", "", text)
    return SolutionFile(
        "SCIP",
        _values(re.findall(_NAME_AND_VALUE, rows, re.MULTILINE)),
        status=_stated(r"solution status: (.+)", text),
        objective=_figure(_stated(r"objective value: *(\S+)", text)),
    )


def _cbc(text: str) -> SolutionFile:
    heading, _, rows = text.partition("\n")
    status, _, objective = heading.partition(" - objective value")
    pairs = re.findall(r"^(?:\*\*)? *\d+ +(\S+) +(\S+)", rows, re.MULTILINE)  # Stars mark a broken bound.
    return SolutionFile("CBC", _values(pairs), status, _figure(objective.strip() or None))


def _cbc_csv(text: str) -> SolutionFile:
    return SolutionFile("CBC", _values(re.findall(r"^(\w+),(\S+)", text, re.MULTILINE)[1:]))


def _stated(pattern: str, text: str) -> str | None:
    match = re.search(f"^{pattern}", text, re.MULTILINE)
    return match[1].strip() if match else None


def _figure(text: object) -> float | None:
    """Solvers write "none" as infinity, or as a huge number."""
    value = math.inf if text is None else _number(text, "the objective, bound or time")
    return value if abs(value) < 1e20 else None


def _values(pairs: Iterable[tuple[str, object]]) -> dict[str, float]:
    return {name: _number(value, f"the value of {name}") for name, value in pairs}


def _number(text: object, subject: str) -> float:
    try:
        return float(str(text))
    except ValueError as error:
        raise InputError(f"{subject} is {text!r}, which is not a number") from error
