"""`ineqlib status`."""

import re

from surveys.made_up import ecv_files, save

from ineqlib._cli import main


def listed(folder, capsys):
    assert main(["status", "--data", str(folder)]) == 0
    lines = capsys.readouterr().out.splitlines()[3:]
    cells = [re.split("  +", line) for line in lines]
    return {name: " ".join(rest) for name, *rest in cells}


def test_a_bare_clone_has_summaries_and_is_told_how_to_get_the_rest(tmp_path, capsys):
    rows = listed(tmp_path, capsys)
    assert rows.pop("Jain's deciles") == "missing `ineqlib fetch jain`"
    assert all(row.startswith("summary `ineqlib fetch ") for row in rows.values())
    assert "`ineqlib fetch ecv 2009`, or `ineqlib fetch --copies ecv 2009`" in rows["ECV 2009"]
    assert rows["SHIW 2014"] == "summary `ineqlib fetch shiw 2014`"
    assert rows["World Bank PIP"] == "summary `ineqlib fetch pip`"


def test_revised_new_and_broken_waves_are_told_apart(tmp_path, capsys):
    save(tmp_path, ecv_files(2010) | ecv_files(2021) | ecv_files(2024) | {"esudb11h.csv": "HB010\n2011\n"})
    rows = listed(tmp_path, capsys)
    assert rows["ECV 2010"].startswith("microdata differs")
    assert "`ineqlib fetch --copies ecv 2010`" in rows["ECV 2010"]
    assert rows["ECV 2021"].endswith("No copy is pinned.")
    assert rows["ECV 2024"].startswith("microdata not in it")
    assert rows["ECV 2011"].startswith("unusable ECV 2011 has esudb11h.csv but no D file")


def test_the_real_files_are_the_reference_runs(raw, capsys):
    rows = listed(raw, capsys)
    assert len(rows) == 23
    assert set(rows.values()) == {"microdata same", "aggregates same"}
