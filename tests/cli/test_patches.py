"""The code that `cli/hydra/patches.py` rests on is still what it was written against."""

import hashlib
import inspect
import pkgutil

import pytest

ORIGINALS = {
    "hydra.core.plugins:Plugins.instantiate_launcher": "e2ef98e6238a",
    "hydra.plugins.sweeper:Sweeper.validate_batch_is_legal": "7033ddd3b22e",
    "hydra._internal.utils:create_config_search_path": "4e39d8dc3a93",
    "hydra._internal.core_plugins.structured_config_source:StructuredConfigSource": "b332465d68a5",
    "hydra_plugins.hydra_joblib_launcher._core:launch": "1078c4c3ff10",
    "hydra_plugins.hydra_optuna_sweeper._impl:create_params_from_overrides": "72323309898c",
    "hydra_plugins.hydra_optuna_sweeper._impl:OptunaSweeperImpl.sweep": "dc9b84d4dea4",
    "submitit.core.core:Job.results": "d9b0ec45bbfb",
    "submitit.core.core:Job._get_outcome_and_result": "66f98c04fe93",
    "submitit.core.job_environment:SignalHandler.checkpoint_and_try_requeue": "e0bd3ca61914",
}


@pytest.mark.parametrize(("name", "known"), ORIGINALS.items())
def test_an_original_is_unchanged(name, known):
    source = inspect.getsource(pkgutil.resolve_name(name))
    found = hashlib.sha256(source.encode()).hexdigest()[:12]
    assert found == known, f"Check that the patch still fits this, and then record its new hash:\n{source}"
