"""The comparison with a release lets sampling noise through, and catches a wrong value."""

import pytest

from tests.release.comparing import differences

RELEASED = {
    "name": "genes",
    "auk": 0.5,
    "p_z": 1e-22,
    "p": 1e-6,
    "p_method": "splitting",
    "p_error": 0.1,
    "q": 4e-6,
    "p_matched": 1e-20,
    "p_matched_method": "splitting",
    "p_matched_error": 0.5,
    "p_module": 0.003,
    "p_module_method": "bound",
    "p_module_error": None,
    "z_module": 10.0,
    "edges_expected": 3.0,
    "p_family": 0.001,
    "rate": 0.05,
    "trials": 2000,
}
BOUND = {"p_method": "bound", "p_error": None}
SAMPLED = {"p_module_method": "sampled", "p_module_error": 0.1}


def as_table(row):
    return {name: [value] for name, value in row.items()}


def differing_columns(changes):
    found = differences(as_table(RELEASED | changes), as_table(RELEASED), "knet")
    return [each.partition(",")[0] for each in found]


@pytest.mark.parametrize(
    "changes",
    [
        {"appended": 1},
        {"p": 2e-6, "q": 8e-6, "p_method": "tilted", "p_error": 0.07},
        {"p_matched": 1e-12, "p_matched_method": "bound", "p_matched_error": None},
        {"p_module": 1e-5, **SAMPLED},
        {"z_module": 10.8, "p_family": 0.003, "rate": 0.06},
    ],
)
def test_what_sampling_may_change(changes):
    assert differing_columns(changes) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"name": "other"},
        {"auk": 0.50001},
        {"p_z": 1.001e-22},
        {"edges_expected": 3.01},
        {"p": 1e-5},
        {"p": 1e-7},
        {"p": 0.1, "p_error": 3.0},
        {"p": 1e-12, **BOUND},
        {"p": 1e-3, **BOUND},
        {"p_error": None},
        {"p_method": ""},
        {"q": 4e-5},
        {"q": None},
        {"p_module": 0.03},
        {"p_module": 0.03, **SAMPLED},
        {"z_module": 13.0},
        {"z_module": None},
        {"p_family": 0.03},
        {"rate": 0.1},
    ],
)
def test_a_wrong_value_is_caught(changes):
    assert next(iter(changes)) in differing_columns(changes)


def test_lost_or_moved_columns_and_rows_are_caught():
    released = {"name": ["a", "b"], "size": [1, 2]}
    for today in (
        {"name": ["a", "b"]},
        {"size": [1, 2], "name": ["a", "b"]},
        {"name": ["a"], "size": [1]},
        {"name": ["b", "a"], "size": [2, 1]},
    ):
        assert differences(today, released, "annotate")
