import numpy as np
import pytest

from wsrp_framework import InputError, Snapshot
from wsrp_plugins.study.traces import mean_by_generation, quartiles, read_trace


@pytest.mark.parametrize("length", [1, 401, 402, 403, 10_000])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_early_rows_are_all_read_and_later_ones_sampled(tmp_path, length, newline):
    rows = [f"{row},{row / 8},0,{1e6 - row},,,,,," for row in range(length)]
    (tmp_path / "trace.csv").write_text("\n".join([",".join(Snapshot._fields), *rows, ""]), newline=newline)
    trace = read_trace(tmp_path / "trace.csv")
    generations = trace["generation"].tolist()
    assert generations[:401] == list(range(min(length, 401))) and generations[-1] == length - 1
    assert generations == sorted(set(generations)) and len(generations) < 600
    assert (trace["best"] == 1e6 - trace["generation"]).all() and np.isnan(trace["population_size"]).all()


def test_a_damaged_trace_is_named(tmp_path):
    (tmp_path / "trace.csv").write_text(",".join(Snapshot._fields) + "\n0,0.1")
    with pytest.raises(InputError, match=r"trace\.csv: is damaged"):
        read_trace(tmp_path / "trace.csv")


def test_a_mean_ends_when_fewer_than_half_of_the_runs_are_left():
    traces = [{"generation": np.arange(length), "best": np.full(length, 2.0 * length)} for length in (1, 2, 3)]
    np.testing.assert_allclose(mean_by_generation([traces], "best", np.arange(3)), [4, 5, np.nan])


def test_an_instance_whose_runs_end_early_does_not_bend_the_mean():
    short = {"generation": np.arange(2.0), "diversity": np.full(2, 0.1)}
    long = {"generation": np.arange(4.0), "diversity": np.full(4, 0.4)}
    means = mean_by_generation([[short], [long], [long]], "diversity", np.arange(4))
    np.testing.assert_allclose(means, [0.3, 0.3, np.nan, np.nan])


def test_a_band_shows_how_seeds_differ_and_not_how_instances_do():
    def runs(*costs):
        return [{"evaluations": np.array([10.0, 20]), "best": np.array([cost + 1, cost])} for cost in costs]

    found = quartiles([runs(0, 2, 4), runs(100, 100, 100)], "evaluations", "best", np.array([5.0, 10, 30]))
    np.testing.assert_allclose(found.T, [[np.nan] * 3, [51.5, 52, 52.5], [50.5, 51, 51.5]])
