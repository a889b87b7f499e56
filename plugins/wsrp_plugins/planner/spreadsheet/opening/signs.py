"""The words by which a column that is not read gives itself away, or shows that it is harmless."""

import re

from wsrp_plugins.planner.spreadsheet.cells import names, numbers
from wsrp_plugins.planner.spreadsheet.cells.sheet import Cell, is_readable
from wsrp_plugins.planner.spreadsheet.layout.columns import forms
from wsrp_plugins.planner.spreadsheet.opening.likelihood import is_flag

# Headings under which nothing bears on a plan, whatever the cells look like.
HARMLESS = re.compile(
    r"\b(?:(?:tele)?phone|tel|mobile|fax|e ?mail|post ?code|zip|address|street|town|city|county|country|title|"
    r"dob|birth|born|age|nhs|ni|payroll|invoice\w*|billing|funder|funding|charge|price|key ?safe|pin|door|gp|doctor|"
    r"surgery|kin|nok|emergency contact|created|modified|updated|entered|exported|printed|logged|log ?in|"
    r"review\w*|actual|"
    r"check(?:ed)? ?(?:in|out)|clock(?:ed)? ?(?:in|out)|co ?ordinator|manager|supervisor|booked by|marital|dbs|"
    r"hire|hired|joined|(?:first|last|fore|sur|preferred) ?name|known as|initials|colou?r|url|photo)\b"
)
FREE_TEXT = re.compile(r"\b(?:notes?|comments?|remarks?|description|details?|reason|tasks?)\b")
TEAM = re.compile(r"carer|care ?giver|worker|staff|team|crew|people|person|nurse|aide|hand|doubl|dbl|pair|2 1|2 ?up")
NO_TEAM = re.compile(
    r"priority|week|\bday|\brun|round|zone|floor|level|band|grade|order|\bid\b|\bref\b|\bseq|notes?\b|(?:visit|"
    r"call) (?:no|number)"
)
SECOND = re.compile(r"doubl|dbl|pair|two|second|2")
SAYS_TWO = re.compile(
    r"(?:double|dbl)(?:[ -]?(?:up|handed|hander|call|staffed))?|2 ?(?::|to) ?1"
    r"|(?:2|two)[ x-]*(?:carers?|workers?|staff|people|person|handed|up)"
)
MORNING = re.compile(r"(?:0?[1-9]|1[01])[:h]?\d\d(?::\d\d)?")
CANCELLED = {"on hold", "in hospital", *forms("cancelled canceled suspended deceased declined rejected expired")}
SAYS_CANCELLED = re.compile(r"(?:\w+ )?(?:cancell?ed|called off|cxl|in hospital)\b")
SAYS_AWAY = re.compile(
    r"(?:off|on|long.term) (?:sick|leave|holiday|maternity)|sick(?:ness)?\b|absent\b|suspended\b|left\b"
)
AWAY = names.OFF - {"no", "training", "al", "rd", "rest"}  # Under an unknown heading, those may mean anything.
LARGEST_GROUP = 4  # Of visits that are all made or none. A larger one is a run.
BARS = r"\bbar+(?:ed|s)?\b|exclu|\bban|avoid|block|not send|refus|never|incompat"
# Words in a heading, and the field that they point to. The first that a table has is taken.
TOPICS = (
    (BARS, ("barred_workers", "barred_clients")),
    (r"cancel", ("cancelled",)),
    (r"\b(?:absen\w*|sick\w*|on leave|unavail\w*)\b", ("cancelled",)),
    (r"priorit|urgen|\brank\b|(?<!time )critical", ("priority",)),
    (r"skill|qualif|competen|certif|\btrain|\bneeds\b|\brequire(?:s|ments?)\b", ("skills",)),
    (r"\bmax\w* .*(?:hours|hrs|min)|(?:hours|hrs) .*(?:limit|cap)", ("max_per_week", "max_minutes")),
    (r"\brest\b(?! (?:break|days?)\b)", ("min_rest",)),
    (r"\bshift|\bavail", ("available",)),
    (r"\bbreak\b", ("breaks",)),
)
PAST_DATES = r"request|approv|complet|passed|issued|obtained|achieved|awarded"
OF_A_CARER = {"gender": r"gender|\bsex\b", "language": r"language|speaks"}


def is_harmless(heading: str) -> bool:
    return bool(HARMLESS.search(words_of(heading)))


def words_of(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def skill_name(words: str) -> str:
    rest = re.sub(r"\b(?:needs?|needed|requires?|required|trained|training|can|has|min|minimum)\b", "", words)
    return " ".join(rest.split()) or words


def team_size(cell: Cell, heading: str) -> int:
    """The team that a cell may ask for: a number, a yes, a second carer's name or a list of names."""
    if is_readable(cell, numbers.team_size) and not (cell == "1" and SECOND.search(heading)):
        return numbers.team_size(cell)
    if is_flag(cell):
        return 1 + (numbers.flag(cell) and (not heading or bool(SECOND.search(heading))))
    if SECOND.search(heading) or re.search(r"(?i)^x? ?2\b|\b(?:two|double)\b", str(cell)):
        return 2
    return len(re.split(r"[;&+]| and ", str(cell)))
