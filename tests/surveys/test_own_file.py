"""What load_own makes of the columns: scales, groups, design and checks."""

import numpy as np
import pytest
from surveys.made_up import read_own

from ineqlib.surveys import DataError

HOMES = "income,w,size,children\n1000,10,1,0\n4200,20,4,2\n3000,5,2,0\n1300,1,2,2\n"


@pytest.mark.parametrize(
    ("scale", "options", "incomes"),
    [
        ("oecd", {"children": "children"}, [1000, 2000, 2000, 1000]),
        ("sqrt", {}, [1000, 2100, 3000 / np.sqrt(2), 1300 / np.sqrt(2)]),
        ("per-head", {}, [1000, 1050, 1500, 650]),
    ],
)
def test_a_scale_divides_income_and_weights_count_persons(tmp_path, scale, options, incomes):
    table = read_own(tmp_path, HOMES, scale=scale, size="size", weight="w", **options)
    assert table["income"].tolist() == pytest.approx(incomes)
    assert table["weight"].tolist() == [10, 80, 10, 2]


def test_weights_are_one_a_row_or_one_a_member(tmp_path):
    assert read_own(tmp_path, HOMES)["weight"].tolist() == [1, 1, 1, 1]
    assert read_own(tmp_path, HOMES, scale="sqrt", size="size")["weight"].tolist() == [1, 4, 2, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "sqrt"}, "--scale goes with --size"),
        ({"scale": "oecd", "size": "size"}, "--children"),
        ({"scale": "sqrt", "size": "size", "children": "children"}, "--children"),
        ({"scale": "square root", "size": "size"}, "must be one of .*'sqrt'"),
    ],
)
def test_scale_options_must_fit_together(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        read_own(tmp_path, HOMES, **options)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,5,-1,1,0,a,a", "the weight w is negative"),
        ("1,5,1,1,0,a,a", "duplicate household"),
        (" 1 ,5,1,1,0,a,a", "duplicate household"),
        (",5,1,1,0,a,a", "the identifier id is missing"),
        ("2,5,1,0,0,a,a", "the household size size is below 1"),
        ("2,5,1,2,3,a,a", "kids is not between 0 and the size"),
        ("2,5,1,1,0,,a", "the stratum s is missing"),
        ("2,5,1,1,0,a,", "the cluster c is missing"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, message):
    columns = {"id": "id", "weight": "w", "size": "size", "children": "kids", "strata": "s", "cluster": "c"}
    with pytest.raises(DataError, match=f"own.csv, row 3: {message}"):
        read_own(tmp_path, f"id,income,w,size,kids,s,c\n1,5,1,1,0,a,a\n{row}\n", scale="oecd", **columns)


def test_every_dropped_row_is_counted_once(tmp_path):
    content = "income,w,size,kids\n5,1,1,0\n,1,1,0\n,,,0\n5,1,,0\n5,1,2,\n5,0,1,0\n5,,1,0\n"
    table = read_own(tmp_path, content, scale="oecd", weight="w", size="size", children="kids")
    assert len(table) == 1
    assert table.attrs["dropped"] == {"missing income": 2, "missing household size": 2, "no weight": 2}


def test_a_file_with_no_usable_row_is_an_error(tmp_path):
    with pytest.raises(DataError, match=r"no usable row.*missing income"):
        read_own(tmp_path, "id,income\n1,\n2,NA\n")


def test_labels_stay_text(tmp_path):
    labels = ["NA", "01", "1", "=1+1", "<b>x</b>", "$a$", "None", "北京"]
    content = "income,g\n" + "".join(f"1,{label}\n" for label in labels)
    assert read_own(tmp_path, content, by="g")["group"].tolist() == labels


@pytest.mark.parametrize("last", ["c", "c c"])
def test_categories_are_sorted_whatever_the_order_of_rows(tmp_path, last):
    groups = read_own(tmp_path, f"income,g\n1,b\n1,{last}\n1,\n1,a\n1,b\n", by="g")["group"]
    assert groups.tolist() == ["b", last, "(not stated)", "a", "b"]
    assert groups.cat.categories.tolist() == ["a", "b", last, "(not stated)"]


def test_padding_does_not_split_a_group(tmp_path):
    groups = read_own(tmp_path, "income,g\n1,a b\n1, a  b \n1,a\xa0b\n1,a b\0\n1,\n", by="g")["group"]
    assert groups.tolist() == ["a b"] * 4 + ["(not stated)"]


def test_a_column_of_no_labels_is_one_group(tmp_path):
    assert read_own(tmp_path, "income,g\n1,\n2,\n", by="g")["group"].tolist() == ["(not stated)"] * 2


def test_the_size_may_also_be_the_group(tmp_path):
    assert read_own(tmp_path, HOMES, scale="sqrt", size="size", by="size")["group"].tolist() == ["1", "4", "2", "2"]


def test_too_many_groups_are_refused(tmp_path):
    rows = [f"1,g{number}\n" for number in range(1001)]
    assert read_own(tmp_path, "income,g\n" + "".join(rows[1:]), by="g")["group"].nunique() == 1000
    with pytest.raises(DataError, match="g has 1,001 groups; the limit is 1,000"):
        read_own(tmp_path, "income,g\n" + "".join(rows), by="g")


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(DataError, match=r"there is no file .*own.csv"):
        read_own(tmp_path, None)
