"""A report is out of date when a module of the user's, which its notebook imports, has changed."""

import nbformat

from ineqlib._runs import freshness
from ineqlib._runs.catalogue import select


def test_an_imported_module_of_the_users_counts_as_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("from mine import line")]), "one.ipynb")
    (notebook,) = select(tmp_path, [])
    keys = []
    for module, line in [("mine", 0.6), ("unused", 0.5), ("mine", 0.5)]:
        (tmp_path / f"{module}.py").write_text(f"line = {line}")
        keys.append(freshness.keys([notebook], {}, tmp_path))
    assert keys[0] == keys[1] != keys[2]
