"""What readers, writers, reports and commands need from the core. docs/plugins.md describes each name."""

from wsrp_framework.cli.summary import show_findings, show_terms
from wsrp_framework.cli.terminal import printable, say
from wsrp_framework.errors import unknown
from wsrp_framework.files import MAX_FILE_BYTES, atomic_path, read_bytes, read_json, user_path, write_json, write_text
from wsrp_framework.hookspecs import PROJECT
from wsrp_framework.model import json_fields
from wsrp_framework.model.explain import breaches, described, shortfalls
from wsrp_framework.model.instance import TOLERANCE
from wsrp_framework.model.instance_json import fingerprint
from wsrp_framework.model.links import fits_windows
from wsrp_framework.model.plan import clock
from wsrp_framework.model.scoring import assignment_terms
from wsrp_framework.model.travel import EARTH_RADIUS_KM, METRICS, Journey, Matrix, Place, great_circle_km
from wsrp_framework.model.validation import check_size, faults
from wsrp_framework.registry import Registry
from wsrp_framework.result import FORMAT, OPTIMALITY_TOLERANCE, is_proven
from wsrp_framework.storage import naming

__all__ = [
    "EARTH_RADIUS_KM",
    "FORMAT",
    "MAX_FILE_BYTES",
    "METRICS",
    "OPTIMALITY_TOLERANCE",
    "PROJECT",
    "TOLERANCE",
    "Journey",
    "Matrix",
    "Place",
    "Registry",
    "assignment_terms",
    "atomic_path",
    "breaches",
    "check_size",
    "clock",
    "described",
    "faults",
    "fingerprint",
    "fits_windows",
    "great_circle_km",
    "is_proven",
    "json_fields",
    "naming",
    "printable",
    "read_bytes",
    "read_json",
    "say",
    "shortfalls",
    "show_findings",
    "show_terms",
    "unknown",
    "user_path",
    "write_json",
    "write_text",
]
