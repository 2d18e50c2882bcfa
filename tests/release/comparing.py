"""Compares a table with a release's: sampled values within their errors, and the rest exactly."""

import math
import re

import pytest

from tests.release import runs

# Some hundreds of sampled values are compared, and none should differ this much by chance.
STANDARD_ERRORS = 4
# A far tail's error is itself estimated from a few chains, and a small count's logarithm is skewed.
# With other seeds, the release differs from itself by up to 5.5 such errors.
STANDARD_ERRORS_OF_A_TAIL = 6
# Below this, a p-value may be given as a bound.
DEEPEST_NUMBER = 1e-12
# In log10 units. A new method cannot pass by stating a wider error than this or the release's.
WIDEST_ERROR = 0.5

_TAIL = re.compile(r"([pq])((?:_matched|_module|_between)?(?:_[ab])?)(_method|_error)?")
_SAMPLED_Z = re.compile(r"z_(matched|module|proximity)(_[ab])?")
_RATES = ("rate", "rate_low", "rate_high")
_POWERS = ("power", "power_wide")


def assert_as_released(command, document):
    """A JSON result of `command` has every table that a release gave, with the same values."""
    today, released = runs.tables(command, document), runs.pinned_tables(command)
    assert released
    for name, table in released:
        assert differences(today[name], table, command) == [], name


def differences(today, released, command):
    """Tables are lists of values by column. None in place of a list pins only the column's name."""
    if list(today)[: len(released)] != list(released):
        return [f"the columns {list(today)} do not begin with {list(released)}"]
    # calibrate has a row for each p-value, so a new p-value's rows are appended.
    known = released.get("p_value", [])
    appended = sum(each not in known for each in today.get("p_value", []))
    pinned = {name: values for name, values in released.items() if values is not None}
    for name, values in pinned.items():
        if len(today[name]) != len(values) + appended:
            return [f"{len(today[name])} rows in place of {len(values) + appended}"]
    return [
        f"{name}, row {row}: {today[name][row]!r} in place of {value!r}"
        for name, values in pinned.items()
        for row, value in enumerate(values)
        if not _agrees(today, released, name, row, command)
    ]


def _agrees(today, released, name, row, command):
    new, old = today[name][row], released[name][row]
    if tail := _TAIL.fullmatch(name):
        letter, p, detail = tail[1], f"p{tail[2]}", tail[3]
        if released[p][row] is not None and today[p][row] is not None:
            if detail:
                return bool(new) if detail == "_method" else _has_error(today, p, row)
            agrees = _p_agrees if letter == "p" else _q_agrees
            return new is not None and agrees(today, released, p, row)
    if not isinstance(old, float) or new is None:
        return new == old
    if not (draws := _draws(command)):
        return _equal(new, old, name)
    if name == "p_family":
        return _share_agrees(new, old, draws)
    if name in _RATES + _POWERS:
        # Power is measured on a tenth as many sets.
        return _share_agrees(new, old, released["trials"][row] / (10 if name in _POWERS else 1))
    if _SAMPLED_Z.fullmatch(name):
        # The null's mean and spread are both sampled. Its kurtosis is taken as 5, as it is skewed.
        return _within(new - old, math.sqrt(2 * (1 + old**2) / draws))
    if name == "edges_expected" and "--null rewire" in command:
        return _within(new - old, math.sqrt(2 * old / draws))
    return _equal(new, old, name)


def _equal(new, old, name):
    # A score may be rounding noise around zero; a small p-value is never noise.
    is_p = bool({"p", "q"} & set(name.split("_")))
    return new == pytest.approx(old, rel=1e-7, abs=0 if is_p else 1e-12)


def _p_agrees(today, released, p, row):
    new, old = today[p][row], released[p][row]
    excess, allowed = math.log10(new / old), _allowed(today, released, p, row)
    match _is_bound(today, p, row), _is_bound(released, p, row):
        case True, True:
            return new <= max(old, DEEPEST_NUMBER)
        case True, False:
            return new <= DEEPEST_NUMBER and excess >= -allowed
        case False, True:
            return excess <= allowed
    return abs(excess) <= allowed


def _q_agrees(today, released, p, row):
    """A q-value is a multiple of its own p-value or of a larger one, and shares that error."""
    q = f"q{p[1:]}"
    new, old = today[q][row], released[q][row]
    if _is_bound(today, p, row) or _is_bound(released, p, row):
        # No pinned run makes more than 100 tests.
        return today[p][row] <= new <= 100 * today[p][row]
    rows = [each for each, value in enumerate(released[p]) if value is not None]
    return abs(math.log10(new / old)) <= max(_allowed(today, released, p, each) for each in rows)


def _allowed(today, released, p, row):
    """How far two estimates of a p-value may differ, in log10 units."""
    new, old = (table[f"{p}_error"][row] or 0 for table in (today, released))
    return STANDARD_ERRORS_OF_A_TAIL * math.hypot(min(new, max(old, WIDEST_ERROR)), old) + 1e-7


def _is_bound(table, p, row):
    return table[f"{p}_method"][row] == "bound"


def _has_error(table, p, row):
    return _is_bound(table, p, row) or table[f"{p}_error"][row] is not None


def _share_agrees(new, old, draws):
    """On the scale arcsin √p, a binomial share has the variance 1 / 4n whatever p is."""
    return _within(math.asin(math.sqrt(new)) - math.asin(math.sqrt(old)), math.sqrt(0.5 / draws))


def _within(difference, error):
    return abs(difference) <= STANDARD_ERRORS * error + 1e-7


def _draws(command):
    given = re.search(r"--permutations (\d+)", command)
    return int(given[1]) if given else 1000
