"""Eurostat's and the World Bank's tables, and a user's own groups and prices."""

import gzip

import numpy as np
import pytest
from surveys.made_up import eurostat_text, pip_table, save

import ineqlib as iq
from ineqlib.surveys import DataError, MissingData, countries, prices
from ineqlib.surveys._agencies.countries import load_published

OLD = eurostat_text()


def own(folder, content):
    return str(save(folder, {"own.csv": content}) / "own.csv")


def test_eurostats_quantiles_give_the_distribution_behind_them(tmp_path):
    table = load_published("eurostat", save(tmp_path, {"ilc_di01.tsv": OLD}))
    assert table.frame[["country", "year"]].to_numpy().tolist() == [["ES", 2018], ["ES", 2019]]
    assert table.provenance()["dropped"] == {"too few quantiles": 2}
    for spain in table.frame["distribution"]:
        assert spain.mean == pytest.approx(5000)
        assert spain.quantile(np.arange(1, 10) / 10) == pytest.approx(np.arange(1, 10) * 1000)
        assert iq.gini(spain) == pytest.approx(1 / 3, abs=1e-3)


def test_eurostats_two_layouts_agree(tmp_path):
    new = gzip.compress(eurostat_text("new").replace("\n", "\r\n").encode("utf-8-sig"))
    tables = [
        load_published("eurostat", save(tmp_path / "old", {"ilc_di01.tsv": OLD})),
        load_published("eurostat", save(tmp_path / "new", {"estat_ilc_di01.tsv.gz": new})),
        load_published("eurostat", save(tmp_path / "revised", {"ilc_di01.tsv": OLD.replace("\t5000 ", "\t5010 ")})),
    ]
    old, new, revised = (table.provenance()["fingerprint"] for table in tables)
    assert old == new != revised


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<html>Busy</html>", "not Eurostat's TSV layout"),
        (OLD.replace("\t", ","), "not Eurostat's TSV layout"),
        (OLD[:-12], "truncated"),
        (OLD.replace("\t5000 ", "\t5,000 "), "row 31.*neither a number nor"),
        (OLD.replace("PPS", "NAC"), "no dimension with the code PPS"),
        (OLD.replace("D2,TC,EUR,ES", "D2,TC,ES"), "row 5: the key does not match"),
        (OLD + OLD.splitlines()[25], "duplicate series"),
        (OLD.replace("D9,", "D11,"), "no usable distribution"),
    ],
    ids=range(8),
)
def test_a_broken_eurostat_table_is_an_error(tmp_path, content, message):
    with pytest.raises(DataError, match=message):
        load_published("eurostat", save(tmp_path, {"ilc_di01.tsv": content}))


def test_the_world_banks_deciles(tmp_path):
    table = load_published("pip", save(tmp_path, {"pip.csv": pip_table()}))
    assert table.frame.drop(columns="distribution").to_dict("list") == {
        "country": ["ALA", "NAM"],
        "name": ["Aland", "Namibia"],
        "welfare": ["income", "consumption"],
        "level": ["national", "national"],
        "year": [2020, 2015],
        "gini": [0.3, 0.31],
    }
    assert [each.mean for each in table.frame["distribution"]] == pytest.approx([11, 5.5])
    assert table.frame["distribution"][0].lorenz(0.5) == pytest.approx(15 / 55)


@pytest.mark.parametrize(("share", "reason"), [(None, "a decile is missing"), (0.5, "deciles that do not rise")])
def test_unusable_surveys_are_counted_and_named(tmp_path, share, reason):
    table = load_published("pip", save(tmp_path, {"pip.csv": pip_table().assign(decile1=[share, 1 / 55])}))
    assert (table.frame["country"].tolist(), table.provenance()["dropped"]) == (["ALA"], {reason: 1})
    assert table.unusable[["name", "year", "reason"]].to_numpy().tolist() == [["Namibia", 2015, reason]]
    with pytest.raises(DataError, match="no usable distribution"):
        load_published("pip", save(tmp_path, {"pip.csv": pip_table().assign(decile1=share)}))


def test_a_repeated_survey_is_an_error(tmp_path):
    with pytest.raises(DataError, match="row 4: duplicate survey"):
        load_published("pip", save(tmp_path, {"pip.csv": pip_table().iloc[[0, 1, 0]]}))


@pytest.mark.parametrize("source", ["eurostat", "pip", "percentiles", "jain"])
def test_an_absent_table_says_how_to_get_it(tmp_path, source):
    with pytest.raises(MissingData, match=f"ineqlib fetch {source}"):
        load_published(source, tmp_path)


def test_own_groups_by_mean(tmp_path):
    content = "Country;Year;Mean;Population\nNA;2020;1,5;3\nNA;2020;6,5;1\nNA;2021;1;1\nNA;2021;3;1\n"
    table = countries(file=own(tmp_path, content))
    assert table.frame[["country", "year"]].to_numpy().tolist() == [["NA", 2020], ["NA", 2021]]
    assert [each.mean for each in table.frame["distribution"]] == pytest.approx([2.75, 2])
    assert table.relative is False


@pytest.mark.parametrize("shares", [(20, 80), (0.2, 0.8)])
def test_own_groups_by_share(tmp_path, shares):
    table = countries(file=own(tmp_path, "country,share,population\nA,{},40\nA,{},60\n".format(*shares)))
    assert table.frame["distribution"][0].lorenz(0.4) == pytest.approx(0.2)
    assert table.relative is True


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("country,income\nA,1\nA,2\n", "needs a column 'mean' or 'share'"),
        ("country,mean\nA,1\nA,\n", "row 3: a value is missing"),
        ("country,mean,population\nA,1,1\nA,2,0\n", "row 3: the group's population is not positive"),
        ("country,mean\nA,1\nA,2\nB,5\nB,4\n", r"rows from 4 \(B\): groups must go from poorest to richest"),
        ("country,share\nA,10\nA,20\nA,40\n", r"rows from 2 \(A\): the shares add up to 70, not to 1 or 100"),
        ("country,share\nA,20\nA,80\nA,100\nB,40\nB,60\n", "the shares add up to 200"),
        ("country,mean\nA,1.500\nA,2.500\n", "'1.500' may have a decimal mark or a thousands mark; write"),
    ],
)
def test_a_faulty_table_of_groups_is_an_error(tmp_path, content, message):
    with pytest.raises(DataError, match=message):
        countries(file=own(tmp_path, content))


def test_the_frames_keep_their_attrs_and_the_table_its_own_copy(tmp_path):
    summary = countries("pip")
    assert (summary.frame.attrs["files"], summary.frame.attrs["ppp_version"]) == (["data/summaries/pip.csv"], 2017)
    table = countries(file=own(tmp_path, "country,share\nA,30\nA,70\n"))
    attrs, record = table.frame.attrs, table.provenance()
    assert attrs["relative"] and attrs["dropped"] == {}
    assert (attrs["files"], attrs["fingerprint"]) == (record["files"], record["fingerprint"])
    again = type(table)(table.frame.copy(), table.name, table.level)
    attrs["files"].clear()
    assert again.relative and again.provenance() == table.provenance() == record


def test_the_shipped_prices():
    index = prices("ecv")
    assert index[2021] == 100
    assert index[2008] / index[2012] == pytest.approx(0.93186, abs=1e-5)


@pytest.mark.parametrize("mark", ".,")
def test_own_prices_with_three_decimals_replace_one_series(tmp_path, mark):
    file = own(tmp_path, f"Survey;Year;Index\nSHIW;2020;100\nshiw;2022;110{mark}125\n")
    assert prices("shiw", file).to_dict() == {2020: 100, 2022: 110.125}
    assert prices("ecv", file).equals(prices("ecv"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("ecv,2020,5", "duplicate year"),
        ("cpi,2021,5", "the survey must be ecv or shiw"),
        ("ecv,2021,0", "the price index must be a positive number"),
        ("ecv,2021,", "the price index must be a positive number"),
        ("ecv,2021,high", "the price index must be a positive number"),
        ("ecv,2021,inf", "the price index must be a positive number"),
    ],
)
def test_faulty_prices_are_an_error(tmp_path, row, message):
    with pytest.raises(DataError, match=f"row 3: {message}"):
        prices("ecv", own(tmp_path, f"survey,year,index\necv,2020,100\n{row}\n"))
