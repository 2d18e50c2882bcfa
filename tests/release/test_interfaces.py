"""What programs written for a release call is still there. Anything optional may be added."""

import pytest

from tests.release import runs, surface


def breaks(released, today):
    """Each way in which a use that the release accepted might now fail or differ."""
    for name, parts in released.items():
        if name not in today:
            yield f"{name} is gone"
        elif parts is not None:
            yield from (f"{name}: {each}" for each in _broken_parts(parts, today[name] or {}))


def _broken_parts(released, today):
    for part, facts in today.items():
        # A field that is required within a new object binds only those who send that object.
        parent = part.rpartition(".")[0]
        is_within_new = parent in today and parent not in released
        if facts.get("required") and not (is_within_new or released.get(part, {}).get("required")):
            yield f"{part} is now required"
    for part, facts in released.items():
        if part not in today:
            yield f"{part} is gone"
            continue
        if today[part].get("flag") and not facts.get("flag"):
            yield f"{part} no longer takes a value"
        for fact, value in facts.items():
            now = today[part].get(fact)
            if fact == "choices":
                if now and (lost := set(value) - set(now)):
                    yield f"{part} no longer takes {sorted(lost)}"
            elif fact != "required" and now != value:
                yield f"{part} had {fact} {value!r}, and has {now!r}"


def breaks_of_any_release(name, today):
    return [
        f"{release}: {each}"
        for release in runs.RELEASES
        for each in breaks(runs.pinned(release, name), today)
    ]


def test_python_names_arguments_and_defaults():
    assert breaks_of_any_release("python", surface.python_names()) == []


def test_commands_and_options():
    assert breaks_of_any_release("commands", surface.commands(runs.command_group())) == []


def test_routes_and_fields(tmp_path):
    assert breaks_of_any_release("routes", surface.routes(tmp_path)) == []


@pytest.mark.parametrize("command", runs.FOR_CYTOSCAPE)
def test_cytoscape_columns(command, tmp_path):
    runs.run(command, "--cx2", tmp_path / "result.cx2", "-o", tmp_path / "result.tsv")
    today = surface.cytoscape_columns(tmp_path / "result.cx2")
    pins = (runs.pinned(release, "cytoscape") for release in runs.RELEASES)
    released = [each[command] for each in pins if command in each]
    assert released
    assert [fault for columns in released for fault in _broken_parts(columns, today)] == []


@pytest.mark.parametrize(
    ("today", "found"),
    [
        ({}, "f is gone"),
        ({"f": {}}, "f: x is gone"),
        ({"f": {"x": {"default": 2, "choices": [1, 2]}}}, "f: x had default 1, and has 2"),
        ({"f": {"x": {"default": 1, "choices": [1]}}}, "f: x no longer takes [2]"),
        ({"f": {"x": {"default": 1}, "y": {"required": True}}}, "f: y is now required"),
        (
            {"f": {"x": {"default": 1}, "y": {"required": True}, "y.z": {"required": True}}},
            "f: y is now required",
        ),
    ],
)
def test_a_break_is_noticed(today, found):
    assert list(breaks({"f": {"x": {"default": 1, "choices": [1, 2]}}}, today)) == [found]
