"""What is too large or too deep for the machine gets one line that names the cause."""

import subprocess

import pytest

from tests.programs import WSRP


def test_a_table_that_memory_cannot_hold_is_refused_before_it_is_parsed(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "day.json").write_text('{"travel": {"minutes": [[' + "1," * 30_000_000 + "the end is not reached")
    done = subprocess.run(
        [*WSRP, "check", "day.json", "plan.json"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1_400_000_000, 1_400_000_000)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "day.json: memory would run out" in done.stderr


@pytest.mark.parametrize(
    "place", ["wsrp_framework.io.storage.validate", "wsrp_plugins.genetic.selection.tournament.tournament"]
)
def test_memory_that_runs_out_anywhere_is_one_line(wsrp, monkeypatch, place):
    def exhausted(*arguments):
        raise MemoryError

    wsrp("export", "A05", "day.json")
    monkeypatch.setattr(place, exhausted)
    code, printed = wsrp("instance=day.json", "variant=ga", "stop.generations=1")
    assert (code, "memory ran out" in printed.splitlines()[-1]) == (2, True), printed


@pytest.mark.parametrize(("word", "cause"), [("variant=deep.yaml", "not valid YAML"), ("seed={}", "nested too deeply")])
def test_deep_nesting_is_one_line(wsrp, tmp_path, word, cause):
    nested = "[" * 2000 + "]" * 2000
    (tmp_path / "deep.yaml").write_text(f"seed: {nested}")
    code, printed = wsrp("instance=A05", word.format(nested))
    assert (code, printed.count("\n"), cause in printed) == (2, 1, True), printed
