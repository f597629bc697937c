"""The shipped notebooks are a user's code: public names only, short cells, and no stored output."""

import ast
import json
import re

import pytest

from ineqlib._paths import NOTEBOOKS, PACKAGE
from ineqlib._runs.catalogue import select

LONGEST_CELL = 35


@pytest.fixture(params=select(NOTEBOOKS, []), ids=lambda each: each.name)
def notebook(request):
    return request.param


def cells(notebook, kind):
    return [cell for cell in json.loads(notebook.file.read_bytes())["cells"] if cell["cell_type"] == kind]


def private_names(code):
    names = []
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Attribute(attr=name) | ast.alias(name=name) | ast.ImportFrom(module=str(name)):
                names += name.split(".")
            case ast.Call(ast.Name("getattr"), [_, ast.Constant(str(name)), *_]):
                names.append(name)
    return [name for name in names if name.startswith("_")]


@pytest.mark.parametrize(
    "code", ["import ineqlib._cli", "from ineqlib._cli import main", "from ineqlib import _cli", "iq.Sample(x)._set"]
)
def test_a_private_name_is_noticed(code):
    assert private_names(code)


def test_it_uses_no_private_name(notebook):
    assert private_names(notebook.code) == []


def test_its_cells_are_short_and_hold_no_output(notebook):
    for cell in cells(notebook, "code"):
        assert not (cell["outputs"] or cell["execution_count"])
        assert len("".join(cell["source"]).splitlines()) <= LONGEST_CELL, cell["source"][0]


def test_it_uses_its_parameters(notebook):
    names = [node for node in ast.walk(ast.parse(notebook.code)) if isinstance(node, ast.Name)]
    assert set(notebook.declared) <= {name.id for name in names if isinstance(name.ctx, ast.Load)}


def test_it_links_at_its_top_to_its_results(notebook):
    assert f"](../reports/reference/{notebook.name}.md)" in "".join(cells(notebook, "markdown")[0]["source"])


def test_the_library_knows_no_papers_table_or_claim():
    knowing = re.compile(r"the thesis|(?<!Penn World )\bTable \d|\btable\d|Proposition \d")
    assert [file.name for file in PACKAGE.rglob("*.py") if knowing.search(file.read_text(encoding="utf-8"))] == []
