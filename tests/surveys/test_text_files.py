"""Delimited text as people save it gives the clean file's result, or a message with the cause."""

import codecs
import csv
import unicodedata

import pytest
from surveys.made_up import OWN, assert_reads_as_own, read_own, text

from ineqlib.surveys import DataError
from ineqlib.surveys._files.tables import own_file, read_table

CLEAN = text(OWN)
HEADER, *ROWS = CLEAN.splitlines(keepends=True)
BODY = "".join(ROWS)

SAVED = {
    "clean": CLEAN,
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "two marks": codecs.BOM_UTF8 + CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled CR": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "semicolons": text(OWN, sep=";"),
    "tabs": text(OWN, sep="\t"),
    "bars": text(OWN, sep="|"),
    "decimal commas": text(OWN, sep=";", decimal=","),
    "quoted decimal commas": text(OWN, decimal=","),
    "everything quoted": text(OWN, quoting=csv.QUOTE_ALL),
    "padded cells": text(OWN, sep=";").replace(";", "  ;  "),
    "space before quotes": text(OWN, sep=";", quoting=csv.QUOTE_ALL).replace(";", "; "),
    "upper-case header": HEADER.upper() + BODY,
    "title": "Household income\n\nSource: a survey, 2020\n" + CLEAN,
    "title as wide as the table": "Income,,,\n,,,\n" + CLEAN,
    "list of variables above": "income,euros a year\nweight,households\n\n" + CLEAN,
    "Excel's separator line": "sep=;\n" + text(OWN, sep=";"),
    "empty rows": HEADER + "\n" + ROWS[0] + ",,,\n  \n" + "".join(ROWS[1:]) + ",,,\n\n",
    "rows of separators": HEADER + ROWS[0] + ",,,\n" + "".join(ROWS[1:]),
    "closing separator": CLEAN.replace("\n", ",\n"),
    "closing separator in the header": HEADER.replace("\n", ",\n") + BODY,
    "closing separator in the rows": HEADER + BODY.replace("\n", ",\n"),
    "row names": text(OWN, index=True),
    "other column order": text(OWN[OWN.columns[::-1]]),
    "line break in a cell": text(OWN.assign(note=["a\nb", "", "", "", "c\n\nd"])),
    "line break in a column name": text(OWN.assign(**{"a long\nname": 1})),
    "inch mark in a cell": HEADER.replace("\n", ",note\n") + BODY.replace("\n", ',5" disk\n'),
    "very long cell": text(OWN.assign(note="x" * 200_000)) + "\n \n" + ",,,,,,\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_gives_the_clean_result(tmp_path, way):
    assert_reads_as_own(tmp_path, SAVED[way])


@pytest.mark.parametrize("name", ["OWN.CSV", "own.txt", "own", "own.xls", "años (copia 2)/renta é.tsv"])
def test_the_name_does_not_matter(tmp_path, name):
    assert_reads_as_own(tmp_path, CLEAN, name)


def test_a_guessed_encoding_is_noted(tmp_path):
    assert "Windows-1252" in assert_reads_as_own(tmp_path, CLEAN.encode("cp1252")).attrs["notes"][0]
    assert assert_reads_as_own(tmp_path, CLEAN.encode("cp1252"), encoding="cp1252").attrs["notes"] == []


@pytest.mark.parametrize(
    ("label", "encoding"), [("Москва", "cp1251"), ("北京", "gbk"), ("東京", "shift_jis"), ("Łódź", "cp1250")]
)
def test_other_code_pages_need_the_option(tmp_path, label, encoding):
    content = f"income,region\n1,a\n2,{label}\n".encode(encoding)
    with pytest.raises(DataError, match=r"row 3, column region.*--encoding"):
        read_own(tmp_path, content, by="region")
    assert read_own(tmp_path, content, by="region", encoding=encoding)["group"].tolist() == ["a", label]
    assert read_own(tmp_path, content)["income"].tolist() == [1, 2]


def test_a_column_name_in_another_code_page_points_to_the_option(tmp_path):
    with pytest.raises(DataError, match=r"no column 'доход'.*--encoding"):
        read_own(tmp_path, "доход,вес\n1,2\n".encode("cp1251"), income="доход")


def test_one_stray_byte_does_not_garble_the_other_labels(tmp_path):
    with pytest.raises(DataError, match="--encoding"):
        read_own(tmp_path, "income,region,note\n1,León,".encode() + b"\xe9\n", by="region")


@pytest.mark.parametrize(
    ("encoding", "message"),
    [("klingon", "not the name of an encoding"), ("hex", "not the name of an encoding"), ("ascii", "not ascii text")],
)
def test_a_wrong_encoding_is_named(tmp_path, encoding, message):
    with pytest.raises(DataError, match=message):
        read_own(tmp_path, CLEAN, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \r\n", "is empty"),
        (HEADER, "header but no rows"),
        (HEADER + ",,,\n\n", "header but no rows"),
        (HEADER + '"","","",""\n', "header but no rows"),
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        (bytes(range(256)) * 8, "not a table in a format that can be read"),
        (CLEAN[:-12], r"row 6: 3 fields where the header has 4.*truncated"),
        (CLEAN[: CLEAN.index("norte")], r"row 5: a quotation mark"),
        (CLEAN.encode("utf-16")[:-1], "truncated"),
        (CLEAN.replace('"', ""), r"row 5: 5 fields.*unquoted ','"),
        (HEADER + ",,euros,\n" + BODY, r"row 2, column income: 'euros' is not a number"),
        ("income,income\n1,2\n", "more than one column named 'income'"),
        ("income,note\n900,\n12,500,\n", r"row 3: 3 fields.*unquoted ','"),
        ("income,note\n12,500,\n900,\n", r"row 3: 2 fields.*unquoted ',' in row 2"),
    ],
    ids=range(15),
)
def test_a_broken_file_names_the_cause(tmp_path, content, message):
    with pytest.raises(DataError, match=f"own.csv.*{message}"):
        read_own(tmp_path, content)


def test_a_wrong_column_name_suggests_the_near_ones(tmp_path):
    with pytest.raises(DataError, match=r"no column 'incme'; did you mean 'income'\?"):
        read_own(tmp_path, "A title\n" + CLEAN, income="incme")
    with pytest.raises(DataError, match=r"no column 'wieght'; did you mean 'weight'"):
        read_own(tmp_path, text(OWN, sep="\t"), weight="wieght")
    with pytest.raises(DataError, match="its columns are: id, region, income, weight"):
        read_own(tmp_path, CLEAN, income="zzz")


def test_names_that_differ_only_in_case_are_told_apart(tmp_path):
    assert read_own(tmp_path, "Income,income\n1,2\n", income="Income")["income"].tolist() == [1]


@pytest.mark.parametrize(
    "total",
    [
        "Total,,1255217.25,5836.5",
        ",TOTAL:,1,1",
        "Average,,251043.45,1167.3",
        "6,Total Spain,1255217.25,1",
        ",,1255217.25,5836.5",
        ",,1255217.25,",
    ],
)
def test_a_row_of_totals_is_not_a_household(tmp_path, total):
    with pytest.raises(DataError, match=r"row 7 looks like a row of totals.*--footer 1"):
        read_own(tmp_path, CLEAN + total, weight="weight")
    assert_reads_as_own(tmp_path, CLEAN + total, footer=1)
    assert len(read_own(tmp_path, CLEAN + total, footer=0)) == 6


def test_a_long_column_that_ends_in_its_sum_is_refused(tmp_path):
    with pytest.raises(DataError, match="row 62 looks like a row of totals"):
        read_own(tmp_path, "income\n" + "2\n" * 60 + "120\n")


@pytest.mark.parametrize(
    "content", ["income,g\n1,a\n2,a\n3,b\n", "g,income\nTotal,1\nPart,5\nTotal,2\n", ",g,income\n,a,1\n,a,2\n,b,3\n"]
)
def test_data_that_only_resemble_a_total_are_kept(tmp_path, content):
    assert len(read_own(tmp_path, content, by="g")) == 3


def test_closing_notes_need_the_footer_option(tmp_path):
    content = CLEAN + "\nSource: a survey\nProvisional\n\n"
    with pytest.raises(DataError, match=r"row 8.*--footer"):
        read_own(tmp_path, content)
    assert_reads_as_own(tmp_path, content, footer=2)
    with pytest.raises(DataError, match="no rows"):
        read_own(tmp_path, content, footer=10**12)
    with pytest.raises(ValueError, match="--footer must be"):
        read_own(tmp_path, content, footer=-1)


LONG = 20_000  # enough rows for numbers to be read straight from the bytes


@pytest.mark.parametrize(
    ("first", "usual", "last", "value"),
    [
        ("1.5", "2.25", "1.250", 1.25),
        ("1000", "2000", "1.250,5", 1250.5),
        ("1.250", "2.250", "1.5", 1.5),
        ("1.5", "2.25", " 1e3 ", 1000),
        ("1.5", "2.25", "1 250.5", 1250.5),
        ("NA", "2.25", "-7", -7),
    ],
)
def test_a_long_file_reads_its_numbers_as_a_short_one_does(tmp_path, first, usual, last, value):
    content = f"income;g\n{first};a\n" + f"{usual};01\n" * LONG + f";\n\n;b\n{last};b\n"
    table = read_own(tmp_path, content, by="g")
    assert table["income"].iloc[-1] == value
    assert table["group"].iloc[1] == "01"
    assert table.attrs["dropped"] == {"missing income": 1 + (first == "NA")}


@pytest.mark.parametrize(
    ("usual", "last", "message"),
    [("2000", "1.250", "--decimal"), ("2.25", "lots", "not a number"), ("2.25", "inf", "infinite")],
)
def test_a_long_file_is_refused_as_a_short_one_is(tmp_path, usual, last, message):
    with pytest.raises(DataError, match=f"row {LONG + 2}, column income.*{message}"):
        read_own(tmp_path, "income\n" + f"{usual}\n" * LONG + f"{last}\n")


def test_labels_keep_their_rows_when_the_parts_of_a_long_file_meet_them_in_another_order(tmp_path):
    labels = ["b", "a"] * 25_000 + ["c", "", "a"] * 10_000
    note = "x" * 80  # so that the file is read in several parts
    table = read_own(tmp_path, "income,g,note\n" + "".join(f"1.5,{label},{note}\n" for label in labels), by="g")
    assert table["group"].tolist() == [label or "(not stated)" for label in labels]


def test_a_table_may_lack_all_its_optional_columns(tmp_path):
    (tmp_path / "own.csv").write_text("a,b\n1,2\n\n3,4\n")
    table = read_table(own_file(tmp_path / "own.csv"), ["absent"], optional=["absent"])
    assert (table.index.tolist(), table.columns.tolist()) == ([2, 4], [])
