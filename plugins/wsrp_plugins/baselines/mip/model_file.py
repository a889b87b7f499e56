"""The exported model, and the marker that ties a solution to it."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path

from wsrp_framework import InputError, Instance
from wsrp_framework.toolkit import atomic_path, fingerprint
from wsrp_plugins.baselines.mip.exact import whole_network
from wsrp_plugins.baselines.mip.formulation import Formulation
from wsrp_plugins.baselines.mip.highs import Highs
from wsrp_plugins.baselines.mip.program import Program

VERSION = 1  # Of the variables' names and meanings.
# A second marker, for days on which spans were joined. A model without it charged for crossing the joins.
_JOINED = "spans_joined"


def refuse_terms(instance: Instance) -> None:
    if instance.week is not None:
        raise InputError(f"{instance.name} is a week, and the exact model is of one day; use the default variant")
    if instance.now is not None:
        raise InputError("the MIP does not model `now`, a day that is under way; use another variant")
    if instance.terms:
        raise InputError(
            f"{instance.name} uses the term{'s' * (len(instance.terms) > 1)} {', '.join(map(repr, instance.terms))}, "
            "which the exact model cannot express; plan it with the default variant, or take its terms out"
        )


def marker(instance: Instance) -> str:
    """Solution files keep nothing of a model but its variables' names, so one name carries its identity."""
    return f"wsrp{VERSION}_{fingerprint(instance)}"


def check_marker(instance: Instance, names: Iterable[str]) -> None:
    found = next((match for name in names if (match := re.fullmatch(r"wsrp(\d+)_([0-9a-f]{16})", name))), None)
    if found is None:
        raise InputError(
            f"the variable {marker(instance)} is missing, so the file was cut short, "
            "or is not a solution of a model from `wsrp mip export`"
        )
    if found[1] != str(VERSION):
        raise InputError(f"the model was of version {found[1]}, not {VERSION}; upgrade wsrp_framework to read it")
    if found[0] != marker(instance):
        raise InputError(
            f"this solves a different instance (fingerprint {found[2]}), not {instance.name} "
            f"({fingerprint(instance)}). Give the instance that was exported, with the same weights"
        )


def overcharges(instance: Instance, names: Collection[str]) -> bool:
    """Whether these are the variables of an older model, in which some plans cost more than they score."""
    return _joins_spans(instance) and _JOINED not in names


def _joins_spans(instance: Instance) -> bool:
    return any(len(worker.spans or ()) < len(worker.available or ()) for worker in instance.workers)


def export_model(instance: Instance, path: Path, max_variables: int) -> Program:
    refuse_terms(instance)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"{path}: unknown format; end the name in .lp or .mps")
    program = Formulation(whole_network(instance, max_variables, "raise --max-variables")).program
    # Being 1, the markers are also in the files that leave out zeros.
    markers = {"identity": marker(instance)} | ({"joins": _JOINED} if _joins_spans(instance) else {})
    for constraint, variable in markers.items():
        program.add(program.constraints(constraint, lower=1, upper=1), program.variables(variable, integer=True))
    with atomic_path(path) as scratch, Highs() as highs:
        if not highs.write(program, scratch):
            raise InputError(f"{path}: cannot be written; check the folder's permissions and free space")
        if path.suffix.lower() == ".lp":
            scratch.write_bytes(_spelled_out(scratch.read_bytes()))
    return program


def _spelled_out(model: bytes) -> bytes:
    """CBC takes HiGHS's short section headings for variables, and then solves only the relaxation."""
    model = re.sub(rb"(?m)^(?:gen|semi)\r?\n(?! )", b"", model)  # These two are always empty.
    return re.sub(rb"(?m)^bin(?=\r?$)", b"binaries", model)
