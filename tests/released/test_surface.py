"""Every name, command, parameter, column and claim of each release is still there.

surface-<version>.json is what surface.py printed in that release's checkout: e1c25d3 for 0.1, and 631d01d for 0.2.
"""

import json
from pathlib import Path

import pytest
from released import surface


@pytest.fixture(params=["0.1", "0.2"])
def released(request):
    return json.loads(Path(__file__).with_name(f"surface-{request.param}.json").read_text(encoding="utf-8"))


def test_every_released_call_is_still_valid(released):
    today = surface.names()
    assert set(released["names"]) - set(today) == set()
    for name, arguments in released["names"].items():
        before = [each for each in arguments if not each.startswith("*_")]  # a keyword with _ first is private
        now = today[name]
        by_position = [each.rstrip("=") for each in before if each[0] != "*"]
        assert [each.rstrip("=") for each in now[: len(by_position)]] == by_position, name
        assert {each.strip("*=") for each in before} <= {each.strip("*=") for each in now}, name
        required, required_before = ({each for each in both if each[-1] != "="} for both in (now, before))
        assert {each for each in required - required_before if each[:2] != "**"} == set(), name


@pytest.mark.parametrize("part", ["commands", "parameters", "columns", "claims"])
def test_nothing_released_is_renamed_or_removed(released, part):
    today = getattr(surface, part)()
    lost = {name: set(items) - set(today.get(name, ())) for name, items in released[part].items()}
    assert {name: items for name, items in lost.items() if items or name not in today} == {}


def test_the_parameters_keep_their_defaults(released):
    today = surface.parameters()
    for notebook, defaults in released["parameters"].items():
        changed = {name for name, default in defaults.items() if today[notebook][name] != default}
        assert changed <= {"replicates"}, notebook  # 0.2 linearises what 0.1 bootstrapped


@pytest.mark.parametrize("file", ["claims.csv", "conclusions.csv"])
def test_the_new_columns_of_the_verdicts_come_last(released, file):
    before = released["columns"].get(file, [])
    assert surface.columns()[file][: len(before)] == before
