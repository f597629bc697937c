"""The shipped summaries: what they hold, and that the raw files rebuild them."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import betainc
from surveys.made_up import ecv_files, eurostat_text, pip_table, save

import ineqlib as iq
from ineqlib import surveys
from ineqlib._paths import SUMMARIES
from ineqlib.surveys import DataError, MissingData
from ineqlib.surveys._agencies.countries import PUBLISHERS, load_published
from ineqlib.surveys._known.facts import official_ginis
from ineqlib.surveys._known.rebuild import rebuild_summaries
from ineqlib.surveys._known.summaries import FINE, fit_curve, quantile_groups, read_summary, summarise


@pytest.mark.parametrize("survey", ["ecv", "shiw"])
def test_every_shipped_group_has_ten_households(survey):
    table = read_summary(survey)
    assert table["households"].min() >= 10
    assert table.groupby(["wave", "view"])["weight"].sum().to_numpy() == pytest.approx(1, abs=1e-5)


def test_shipped_groups_keep_ines_gini():
    for wave, printed in official_ginis().loc[2008:2022].items():
        data = surveys.ecv(wave)
        assert data.level == "summary"
        assert 100 * iq.gini(data.sample()) == pytest.approx(float(printed), abs=0.06), wave


@pytest.mark.parametrize("homes", [10, 19, 20, 500])
def test_groups_count_households_and_keep_the_mean(homes):
    random = np.random.default_rng(homes)
    frame = pd.DataFrame({"household": np.arange(homes), "income": random.lognormal(size=homes).round(1) - 0.3})
    frame = frame.loc[frame.index.repeat(3)].assign(weight=random.pareto(1, 3 * homes) + 0.1)
    groups = quantile_groups(frame, FINE)
    assert groups["households"].min() >= 10
    assert (groups["households"].sum(), groups["rows"].sum()) == (homes, 3 * homes)
    assert groups["income"] @ groups["weight"] == pytest.approx(frame["income"] @ frame["weight"])


def test_a_region_of_nine_households_is_refused():
    frame = pd.DataFrame({"household": range(29), "income": range(29), "weight": 1, "region": ["a"] * 20 + ["b"] * 9})
    with pytest.raises(ValueError, match="10 households or more"):
        summarise(frame, FINE, by_region=True)


def test_a_fitted_curve_recovers_a_dagum_model():
    model = iq.Dagum(3.5, 1000, 0.7)
    fitted = fit_curve(iq.Grouped(10 * model.mean * np.diff(model.lorenz(np.linspace(0, 1, 11)))))
    assert (fitted.a, fitted.scale, fitted.p) == pytest.approx((3.5, 1000, 0.7), rel=1e-4)


def test_raw_files_come_first_and_a_revision_is_flagged(tmp_path, monkeypatch):
    files = ecv_files(2019) | ecv_files(2024) | {"pip.csv": pip_table(), "ilc_di01.tsv": eurostat_text()}
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, files)))
    found = [surveys.ecv(2018), surveys.ecv(2019), surveys.ecv(2024), surveys.countries("pip")]
    assert [(data.level, data.provenance()["revised"]) for data in found] == [
        ("summary", False),
        ("microdata", True),
        ("microdata", False),
        ("aggregates", True),
    ]
    assert surveys.waves("ecv")[-2:] == [2022, 2024]


def test_a_broken_raw_file_is_no_reason_to_fall_back(tmp_path, monkeypatch):
    monkeypatch.setenv("INEQLIB_DATA", str(save(tmp_path, ecv_files(2019, h=""))))
    with pytest.raises(DataError, match=r"esudb19h.csv is empty"):
        surveys.ecv(2019)


def test_a_wave_with_neither_files_nor_summary():
    with pytest.raises(MissingData, match=r"ineqlib fetch shiw 2020.*1995, 1998, 2014"):
        surveys.shiw(2020)


def test_nothing_is_rebuilt_without_the_raw_files(tmp_path):
    with pytest.raises(MissingData, match="ineqlib fetch"):
        rebuild_summaries(tmp_path, tmp_path / "out", print)
    assert not list(tmp_path.iterdir())


def test_the_raw_files_rebuild_the_summaries(raw, tmp_path):
    rebuild_summaries(raw, tmp_path, print)
    names = sorted(path.stem for path in SUMMARIES.glob("*.csv"))
    assert sorted(path.stem for path in tmp_path.iterdir()) == names
    for name in names:
        rebuilt = pd.read_csv(tmp_path / f"{name}.csv", keep_default_na=False)
        tolerance = 1e-3 if name in PUBLISHERS else 2e-5  # an optimiser's stop; six printed digits
        pd.testing.assert_frame_equal(rebuilt, read_summary(name), rtol=tolerance, atol=1e-9, obj=name, check_like=True)


@pytest.mark.parametrize("source", ["eurostat", "pip"])
def test_every_shipped_curve_has_its_groups_mean_and_lies_nearest_to_them(raw, source):
    published, shipped = load_published(source, raw).frame, read_summary(source)
    keys = ["country", "year", "welfare", "level"]
    assert shipped[keys].to_numpy().tolist() == published[keys].to_numpy().tolist()
    steps = np.array([[1, 1], [1.01, 1], [0.99, 1], [1, 1.01], [1, 0.99]])
    for groups, a, scale, p in zip(published["distribution"], shipped.a, shipped.scale, shipped.p, strict=True):
        assert iq.Dagum(a, scale, p).mean == pytest.approx(groups.mean, rel=1e-4)
        if abs(np.log(p)) < 3.9:  # not at a bound of the fit
            ranks = np.union1d(groups.edges[1:-1], [0.5])
            near_a, near_p = (steps * [a, p]).T[:, :, None]
            lorenz = betainc(near_p + 1 / near_a, 1 - 1 / near_a, ranks ** (1 / near_p))
            assert np.square((lorenz - groups.lorenz(ranks)) / ranks).sum(axis=1).argmin() == 0
