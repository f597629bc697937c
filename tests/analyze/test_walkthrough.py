"""docs/walkthrough.md, followed from its second step on an invented survey. Installing is tested elsewhere."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from foreign import households

import ineqlib as iq
from ineqlib._cli import main

PAGE = (Path(__file__).parents[2] / "docs" / "walkthrough.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def test_the_walk_through_ends_in_reports_on_the_readers_survey(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    households(0).to_csv("hbs2018.csv", index=False)
    (homes := households(1)).to_csv("hbs2021.csv", index=False)
    (survey_file,) = blocks("toml")
    Path("mine.toml").write_text(survey_file, encoding="utf-8")

    for command in blocks("sh"):
        program, *arguments = shlex.split(command)
        assert (program, main(arguments)) == ("ineqlib", 0)

    headline = json.loads(capsys.readouterr().out)
    assert (headline["n"], headline["warnings"]) == (len(homes), [])
    gini = iq.gini(homes.disposable / np.sqrt(homes["size"]), weights=homes.w * homes["size"])
    measures = pd.read_csv("first-look/tables/survey/measures.csv", index_col="Measure")
    assert measures.Estimate["Gini"] == pytest.approx(gini)
    for page in re.findall(r"Open `([\w/-]+\.html)`", PAGE):
        assert f"{gini:.3f}" in Path(page).read_text(encoding="utf-8")
    for study in ("waves", "italy", "spain", "bonferroni", "index"):
        assert "Ruritania" in Path(f"my-reports/{study}.html").read_text(encoding="utf-8")
    assert all(any(Path("my-reports", folder, "italy").iterdir()) for folder in ("tables", "figures"))
