"""The EU-SILC loader, on invented files and on Spain's 2004 wave rewritten in Eurostat's layout."""

import pandas as pd
import pytest
from surveys.made_up import save, zipped

from ineqlib.surveys import DataError, MissingData, eusilc, load_ecv, load_eusilc

KEYS = {"010": 2004, "020": ["AT", "AT", "GR", "GR"], "030": [1, 2, 1, 2]}
D = pd.DataFrame({f"DB{code}": values for code, values in KEYS.items()}).assign(
    DB040=["AT1", "AT2", None, None], DB060=[None, None, 3, 4], DB090=[10.5, 20, 30, 40]
)
H = pd.DataFrame({f"HB{code}": values for code, values in KEYS.items()}).assign(
    HY020=[3000, 8000, 100, 400],
    HY025=[1, 1.5, None, 1],
    HY060N=[None, None, 10, 0],
    HY060G=[300, 0, 12, 0],
    HX040=[2, 3, 1, 3],
    HX050=[1.5, 2, 1, 2],
)


def pooled(folder, d=D, h=H):
    return save(folder, {"UDB_c04D_ver 2004-4 from 01-08-09.csv": d, "UDB_c04H_ver 2004-4 from 01-08-09.csv": h})


def test_one_country_of_a_pooled_file(tmp_path):
    table = load_eusilc("at", 2004, pooled(tmp_path))
    assert table["income"].tolist() == [2000, 6000]
    assert table["reported_income"].tolist() == [2000, 4000]
    assert table["weight"].tolist() == [10.5, 20]
    assert table["region"].tolist() == ["AT1", "AT2"]
    assert (table["exclusion_benefit"].tolist(), table.attrs["benefit"]) == ([200, 0], "HY060G")
    assert "cluster" not in table


@pytest.mark.parametrize(
    ("choices", "weights", "before", "after"),
    [
        ({}, [10.5, 20], [1800, 4000], [2000, 4000]),
        ({"population": "persons"}, [21, 60], [1800, 4000], [2000, 4000]),
        ({"non_response": True}, [10.5, 20], [1800, 6000], [2000, 6000]),
        ({"benefit": "social"}, [10.5, 20], [1000, 3500], [2000, 4000]),
        ({"benefit": "family"}, [10.5, 20], [1900, 3800], [2000, 4000]),
    ],
)
def test_weights_non_response_and_the_transfer_are_choices(tmp_path, choices, weights, before, after):
    folder = pooled(tmp_path, h=H.assign(HY022=[1500, 7000, 0, 0], HY050N=[150, 400, 0, 0]))
    survey = eusilc("AT", 2004, folder, **choices)
    assert (survey.place, survey.design.weights.tolist()) == ("Austria", weights)
    assert [side.frame.income.tolist() for side in survey.before_and_after()] == [before, after]


def test_an_unknown_transfer_gets_the_choices(tmp_path):
    with pytest.raises(DataError, match="no benefit 'pension'; name one of 'exclusion', 'family'"):
        eusilc("AT", 2004, pooled(tmp_path), benefit="pension")


@pytest.mark.parametrize("code", ["EL", "GR"])
def test_greece_has_two_codes_and_net_benefits_come_first(tmp_path, code):
    table = load_eusilc(code, 2004, pooled(tmp_path))
    assert table["income"].tolist() == [100, 200]
    assert table["region"].tolist() == ["EL", "EL"]
    assert (table["exclusion_benefit"].tolist(), table.attrs["benefit"]) == ([10, 0], "HY060N")
    assert table["cluster"].nunique() == 2


def test_files_by_country_equal_the_pooled_ones(tmp_path):
    files = {"AT/2004/UDB_cAT04D.csv": D[:2], "AT/2004/UDB_cAT04H.csv": H[:2], "AT/2004/UDB_lAT04H.csv": "panel"}
    separate = load_eusilc("AT", 2004, save(tmp_path / "a", {"Cross.zip": zipped(files)}))
    pd.testing.assert_frame_equal(separate, load_eusilc("AT", 2004, pooled(tmp_path / "b")))


def test_na_is_neither_a_cluster_nor_a_region(tmp_path):
    table = load_eusilc("AT", 2004, pooled(tmp_path, d=D.assign(DB040="NA", DB060="NA")))
    assert "cluster" not in table
    assert table["region"].tolist() == ["AT", "AT"]


def test_dropped_households_are_counted(tmp_path):
    table = load_eusilc("AT", 2004, pooled(tmp_path, h=H.assign(HY060G=[None, 0, 0, 0])))
    assert table.attrs["dropped"] == {"no benefit recorded": 1}


@pytest.mark.parametrize(("country", "wave"), [("FR", 2004), ("AT", 2005)])
def test_an_absent_country_or_year(tmp_path, country, wave):
    with pytest.raises(MissingData, match=f"UDB_c{country}{wave % 100:02}H.csv"):
        load_eusilc(country, wave, pooled(tmp_path))


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"h": H.assign(HB030=1)}, "row 3: duplicate household"),
        ({"d": D.assign(DB010=2005)}, "the survey year is 2005"),
        ({"d": D.replace(20, -20)}, "row 3: the weight DB090 is negative"),
        ({"d": D[2:]}, "this household is not in UDB_c04D"),
        ({"h": H.assign(HX050=0)}, "HX050 is not positive"),
        ({"h": H.drop(columns="HY060G")}, "no social-exclusion benefits for AT"),
    ],
)
def test_broken_files_are_an_error(tmp_path, changed, message):
    with pytest.raises(DataError, match=message):
        load_eusilc("AT", 2004, pooled(tmp_path, **changed))


def test_one_file_of_the_two_is_an_error(tmp_path):
    with pytest.raises(DataError, match="needs both the D and the H file"):
        load_eusilc("AT", 2004, save(tmp_path, {"UDB_cAT04H.csv": H}))


def test_two_releases_are_not_mixed(tmp_path):
    save(pooled(tmp_path), {"UDB_c04H_ver 2004-1.csv": H.assign(HY020=1)})
    with pytest.raises(DataError, match="differ: keep one of them"):
        load_eusilc("AT", 2004, tmp_path)


def test_spain_in_eurostats_layout_equals_the_ecv(raw, tmp_path):
    expected = load_ecv(2004, raw, population="households")
    file = raw / expected.attrs["files"][0]
    if not file.name.startswith("ecv04_households"):
        pytest.skip("needs the 2004 wave as one table")
    spain = pd.read_csv(file, dtype=str).rename(columns={"HX240": "HX050"})
    d = spain.filter(regex="^DB").assign(DB030=spain["HB030"])
    table = load_eusilc("ES", 2004, save(tmp_path, {"UDB_cES04D.csv": d, "UDB_cES04H.csv": spain.filter(regex="^H")}))
    columns = ["household", "weight", "stratum", "members", "reported_income", "exclusion_benefit"]
    assert len(table) > 14_000
    pd.testing.assert_frame_equal(table[columns], expected[columns], check_dtype=False)
    assert table["cluster"].nunique() == expected["cluster"].nunique()
