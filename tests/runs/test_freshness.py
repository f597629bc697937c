"""A page is never stale: a notebook runs again if anything that it read has changed, or if that cannot be known."""

import os
import shutil

import pandas as pd
import pytest
from runs.project import prose
from surveys.made_up import ecv_files, save

from ineqlib._paths import NOTEBOOKS
from ineqlib._runs import freshness
from ineqlib._runs.catalogue import select

PANDAS = "import pandas as pd\nfrom pathlib import Path\n"


def test_a_changed_module_file_folder_or_picture_reruns_just_the_notebook_that_used_it(project):
    def write(name, text):
        (project.folder / name).parent.mkdir(exist_ok=True)
        (project.folder / name).write_text(text)

    write("helper.py", "from parts.line import LINE")
    write("parts/line.py", "LINE = 0.6")
    write("data/x.csv", "y\n1\n")
    write("waves/2018.csv", "")
    write("map.svg", "<svg/>")
    project.write("imports", "import helper; print('line', helper.LINE)")
    project.write("joins", PANDAS + "print('sum', pd.read_csv(Path('data') / f'{chr(120)}.csv').y.sum())")
    project.write("lists", "import glob; print('waves', len(glob.glob('waves/*.csv')))")
    project.write("asks", "import os; print('found', os.path.exists('override.txt'))")
    project.write("shows", prose("![A map](map.svg)"))
    project.ran()
    write("unused.py", "")
    assert project.ran() == []
    for name, file, text, shown in [
        ("imports", "parts/line.py", "LINE = 0.55", "line 0.55"),
        ("joins", "data/x.csv", "y\n7\n", "sum 7"),
        ("lists", "waves/2021.csv", "", "waves 2"),
        ("asks", "override.txt", "", "found True"),
        ("shows", "map.svg", "<svg></svg>", "PHN2Zz48L3N2Zz4="),
    ]:
        write(file, text)
        assert project.ran() == [name]
        assert shown in project.page(name)


def test_an_edit_that_keeps_a_files_size_and_time_is_noticed(project):
    file = project.folder / "x.txt"
    file.write_text("one")
    project.write("reads", "print(open('x.txt').read())")
    project.ran()
    before = file.stat()
    file.write_text("two")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert project.ran() == ["reads"]


def test_a_notebook_that_may_read_out_of_sight_always_runs(project):
    pd.DataFrame({"y": [1]}).to_parquet(project.folder / "x.parquet")
    (project.folder / "native.py").write_text("import json, pyarrow.parquet as pq\nrows = pq.read_table('x.parquet')")
    codes = {
        "child": "import subprocess, sys; subprocess.run([sys.executable, '-V'])",
        "database": "import sqlite3; sqlite3.connect('x.db')",
        "helper": "import native",
        "parquet": PANDAS + "pd.read_parquet('x.parquet')",
        "setting": "import os; os.environ.get('WAVE')",
    }
    for name, code in codes.items():
        project.write(name, code, independent=True)
    project.ran()
    assert sorted(project.ran()) == list(codes)


def test_new_raw_files_rerun_the_notebooks_that_looked_for_them(project, tmp_path):
    project.write("looks", "from ineqlib import surveys; print(surveys.describe('ecv').waves[-1])")
    project.write("plain", "import ineqlib as iq; iq.gini([1, 2])")
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / "notes.txt").write_text("")
    project.ran("--data", str(tmp_path / "raw"))
    assert project.ran("--data", str(tmp_path / "raw")) == []
    save(tmp_path / "raw", ecv_files(2024))
    assert project.ran("--data", str(tmp_path / "raw")) == ["looks"]
    assert "2024" in project.words("looks")


def test_a_changed_file_of_claims_or_a_lost_exhibit_reruns_its_notebook(project):
    claims = project.folder / "printed.csv"
    claims.write_text("id,printed\ngini,0.25\n")
    check = "report = Report(claims='printed.csv')\nreport.check({'gini': 0.25}, 'exact')"
    project.write("one", "from ineqlib.report import Report", check, "report.table(report.verdicts, 'rows', 'Rows.')")
    project.ran()
    claims.write_text("id,printed\ngini,0.35\n")
    assert project.ran() == ["one"]
    assert project.rows("claims.csv")[0]["printed"] == "0.35"
    shutil.rmtree(project.out / "tables")
    assert project.ran() == ["one"]


@pytest.mark.parametrize("file", ["notebooks/italy.ipynb", "ineqlib/_paths.py", "templates/style.css"])
def test_a_changed_notebook_touches_its_own_key_and_the_library_touches_all(file, tmp_path, monkeypatch):
    notebooks = select(NOTEBOOKS, [])
    before, read = freshness.keys(notebooks, {}, tmp_path), type(tmp_path).read_bytes
    monkeypatch.setattr(type(tmp_path), "read_bytes", lambda path: read(path) + b"#" * path.match(file))
    changed = {name for name, key in freshness.keys(notebooks, {}, tmp_path).items() if key != before[name]}
    assert changed == ({"italy"} if file.endswith(".ipynb") else set(before))
