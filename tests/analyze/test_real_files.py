"""The warnings on real files: none on sound ones, and the right one on a file with a row for each person."""

import pytest

import ineqlib as iq
from ineqlib import surveys


@pytest.mark.parametrize(
    ("file", "income", "options"),
    [
        ("ecv/esudb19h.csv.gz", "vhRentaa", {"size": "HX040", "scale": "sqrt", "by": "HH021"}),
        ("ecv/ecv04_households.csv.gz", "HY020", {"weight": "DB090", "size": "HX040", "by": "DB040"}),
        ("ecv/esudb19p.csv.gz", "PY010N", {"weight": "PB040", "keep": "PY010N>0", "by": "PB140"}),
        ("shiw/rfam95.csv", "Y", {}),
    ],
)
def test_a_sound_file_gets_no_warning(raw, file, income, options):
    assert surveys.read(raw / file, income, **options).warnings == []


def test_persons_and_their_households_give_one_population(peers):
    file = peers / "eusilc.csv"
    (warning,) = surveys.read(file, "eqIncome", weight="db090", size="hsize").warnings
    assert "--household" in warning
    homes = surveys.read(file, "eqIncome", weight="db090", size="hsize", household="db030")
    persons = surveys.read(file, "eqIncome", weight="rb050", cluster="db030")
    assert homes.warnings == persons.warnings == []
    by_homes, by_persons = (each.estimate(iq.poverty_rate, line=each.line) for each in (homes, persons))
    assert (by_homes.value, by_homes.se) == pytest.approx((by_persons.value, by_persons.se), rel=0.01)
