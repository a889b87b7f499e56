import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from wsrp_framework.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
settings.load_profile("seeded")


def pytest_collection_finish():
    """Searching thousands of collected tests for garbage, again and again, only takes time."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """No test cuts the power. The programs that tests start still sync."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda file: None)
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark data, which is not part of the project."""
    if not os.environ.get("WSRP_DATA"):
        pytest.skip("WSRP_DATA is not set")
    return Path(os.environ["WSRP_DATA"]).resolve()


@pytest.fixture
def wsrp(capsys, tmp_path, monkeypatch):
    """Run the program in this process, in a scratch folder. Gives the exit code and all it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return code, printed.out + printed.err

    return run


@pytest.fixture
def blank_figures(monkeypatch):
    """For a test of what a comparison says. Its figures are composed, but drawing them takes a second each."""
    from wsrp_plugins.study import figures

    monkeypatch.setattr(figures, "_rendered", lambda figure: dict.fromkeys(figures._FORMATS, b""))
