"""What the pages call a user's survey, and what they are told to doubt in it."""

import numpy as np
import pytest
from foreign import households, write_survey

from ineqlib import surveys


def priced(folder, prices, **keys):
    path = write_survey(folder, waves=list(prices), prices=False, **keys)
    with (folder / "mine.toml").open("a", encoding="utf-8") as file:
        file.write("[prices]\n" + "".join(f'"{wave}" = {price}\n' for wave, price in prices.items()))
    return path


@pytest.mark.parametrize(("keys", "label"), [({}, "Ruritania"), ({"label": "HBS"}, "HBS"), ({"name": "Mine"}, "Mine")])
def test_the_label_is_short(tmp_path, keys, label):
    waves = surveys.load_waves(write_survey(tmp_path, **keys))
    assert (waves.label, waves[2018].label) == (f"{label} 2018 and 2021", f"{label} 2018")


@pytest.mark.parametrize(
    ("scale", "words"), [("sqrt", "the square root of the number of its members"), ("per-head", "the number of its")]
)
def test_the_provenance_names_the_scale(tmp_path, scale, words):
    survey = surveys.load(write_survey(tmp_path, size="size", scale=scale))
    assert survey.provenance()["notes"][0].startswith(f"Each household's income is divided by {words}")


def test_an_agencys_scale_is_known_too():
    assert (surveys.load("ecv", 2013).scale, surveys.load("shiw", 1995).scale) == ("the modified OECD scale", None)


def test_a_file_that_counts_persons_is_not_said_to_lack_households(tmp_path):
    default = {"population": "households"}
    survey = surveys.load(write_survey(tmp_path, size="size", scale="sqrt"), **default, defaults=default)
    assert survey.notices == ["For Ruritania we fall back to its own population (persons)."]


def test_another_subject_than_income_is_announced(tmp_path):
    survey = surveys.load(write_survey(tmp_path, subject="consumption"))
    assert survey.notices == ["Wherever the text says income, for Ruritania it means consumption."]
    assert survey.line_words.endswith("median consumption")
    assert surveys.load(write_survey(tmp_path, subject="gross income")).notices == []


@pytest.mark.parametrize("order", [(2018, 2021), (2021, 2018)])
def test_a_price_on_another_base_gets_a_warning(tmp_path, order):
    waves = surveys.load_waves(priced(tmp_path, {2018: 96, 2021: 1.25}), order)
    early, late = (np.average(homes.disposable, weights=homes.w) for homes in map(households, (0, 1)))
    (warning,) = waves[2021].warnings
    assert f"{(late / 1.25) / (early / 96):.1f} times as high in 2021 as in 2018" in warning
    assert "prices in mine.toml: it has 96 for 2018 and 1.25 for 2021" in warning
    assert waves[2018].warnings == []


@pytest.mark.parametrize(
    ("prices", "is_doubted"),
    [
        ({2020: 100, 2021: 100}, False),
        ({2020: 100, 2021: 200}, True),
        ({2005: 100, 2021: 200}, False),
        ({"first": 100, "second": 104}, False),
        ({"first": 1, "second": 104}, True),
    ],
)
def test_the_limit_on_a_change_in_the_real_mean_grows_with_time(tmp_path, prices, is_doubted):
    waves = surveys.load_waves(priced(tmp_path, prices))
    assert bool(waves[waves.last].warnings) == is_doubted
