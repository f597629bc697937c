"""The SHIW loader on invented files."""

import pandas as pd
import pytest
from surveys.made_up import save, shiw_files, shiw_tables, zipped

from ineqlib.surveys import DataError, MissingData, load_shiw
from ineqlib.surveys._agencies.shiw import files_by_wave

INCOMES, PEOPLE, REPLICATES = shiw_tables().values()


@pytest.mark.parametrize("wave", [1995, 2016])
def test_household_income_with_the_heads_weight_and_area(tmp_path, wave):
    table = load_shiw(wave, save(tmp_path, shiw_files(wave)))
    assert table.to_dict("list") == {
        "income": [10000, 0, 30000.5],
        "weight": [0.5, 1, 1.5],
        "region": ["North", "Centre", "South"],
        "stratum": [0, 1, 2],
        "household": [5, 9, 12],
        "members": [2, 1, 3],
        "consumption_units": [1.5, 1, 2],
    }
    assert list(files_by_wave(tmp_path)) == [wave]


@pytest.mark.parametrize("prefix", ["", "CSV/"])
def test_the_archive_equals_the_loose_files(tmp_path, prefix):
    members = {prefix + name: table.rename(columns=str.lower) for name, table in shiw_files().items()}
    packed = load_shiw(2016, save(tmp_path / "a", {"ind16_ascii.zip": zipped(members)}))
    loose = load_shiw(2016, save(tmp_path / "b", shiw_files()))
    pd.testing.assert_frame_equal(packed, loose)
    assert packed.attrs["fingerprint"] == loose.attrs["fingerprint"]


def test_stata_files_equal_the_text_files(tmp_path):
    for name, table in shiw_tables().items():
        table.to_stata(tmp_path / f"{name}16.dta", write_index=False)
    from_stata = load_shiw(2016, tmp_path)
    pd.testing.assert_frame_equal(from_stata, load_shiw(2016, save(tmp_path / "text", shiw_files())))


def test_the_group_is_the_heads(tmp_path):
    save(tmp_path, shiw_files(carcom=PEOPLE.assign(STUDIO=["", 1, 3, 5, 1, 1])))
    assert load_shiw(2016, tmp_path, group="sex")["group"].tolist() == ["1", "2", "1"]
    assert load_shiw(2016, tmp_path, group="STUDIO").attrs["dropped"] == {"no group": 1}
    with pytest.raises(DataError, match="did you mean 'SEX'"):
        load_shiw(2016, tmp_path, group="SEXO")


def test_replicates_follow_their_households(tmp_path):
    save(tmp_path, shiw_files(rfam=INCOMES.replace(10000.0, None)))
    table = load_shiw(2016, tmp_path, replicates=True)
    assert table.filter(like="replicate").to_dict("list") == {"replicate_1": [2, 1.5], "replicate_2": [1, 0]}
    assert table.attrs["dropped"] == {"no income recorded": 1}
    assert table.attrs["files"] == ["rfam16.csv", "carcom16.csv", "pesijack16.csv"]
    assert table.attrs["fingerprint"] == load_shiw(2016, tmp_path).attrs["fingerprint"]


def test_a_wave_may_have_no_replicates(tmp_path):
    assert "replicate_1" not in load_shiw(2016, save(tmp_path, shiw_files(pesijack=None)), replicates=True)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"rfam": INCOMES.iloc[[0, 1, 2, 2]]}, "rfam16.csv, row 5: duplicate household"),
        ({"carcom": PEOPLE.iloc[[0, 0, 2, 3]]}, "carcom16.csv, row 3: duplicate person"),
        ({"rfam": INCOMES[:2]}, "carcom16.csv, row 4: this household is not in rfam16.csv.*truncated"),
        ({"carcom": PEOPLE[:3]}, "rfam16.csv, row 2: this household is not in carcom16.csv"),
        ({"carcom": PEOPLE.replace(1.5, -1.5)}, "row 5: the weight PESOFIT is negative"),
        ({"carcom": PEOPLE.drop(columns="PESOFIT")}, "no weight column"),
        ({"carcom": PEOPLE.assign(AREA3=4)}, "AREA3 is not 1, 2 or 3"),
        ({"carcom": shiw_tables(2014)["carcom"]}, "the survey year is 2014, not the wave asked for, 2016"),
        ({"carcom": None}, "no carcom16.csv"),
        ({"pesijack": REPLICATES[:2]}, "not in pesijack16.csv"),
        ({"pesijack": REPLICATES.replace(2.0, None)}, "row 2: a replicate weight is missing"),
    ],
)
def test_a_broken_wave_is_an_error(tmp_path, changed, message):
    with pytest.raises(DataError, match=message):
        load_shiw(2016, save(tmp_path, shiw_files(**changed)), replicates=True)


def test_an_absent_wave_says_how_to_get_it(tmp_path):
    with pytest.raises(MissingData, match="ineqlib fetch shiw 1995"):
        load_shiw(1995, tmp_path)
