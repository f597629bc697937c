"""A forked kernel is like any other, so a page does not depend on the system that made it."""

import os
import sys

import nbformat
import pytest

from ineqlib._runs import kernels
from ineqlib._runs.catalogue import select
from ineqlib._runs.forking import ForkServer

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked on Linux only")


def printed_by(code, folder):
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), folder / "one.ipynb")
    executed = kernels.Kernels(folder).execute(select(folder, [])[0], {}, print)
    return "".join(output.text for output in executed.cells[0].outputs)


def test_a_forked_kernel_has_the_same_surroundings_and_display_options(tmp_path, monkeypatch):
    kernels.warm_up()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SET_LATER", "yes")
    code = "import os, sys, pandas as pd; print(sys.path, os.getcwd(), os.environ['SET_LATER'])"
    code += "; print(pd.DataFrame([range(1000, 1018)]))"
    forked = printed_by(code, tmp_path)
    monkeypatch.setattr(kernels, "warm_up", lambda: None)
    assert forked == printed_by(code, tmp_path)


def test_a_greeting_from_pythons_start_is_not_taken_for_a_process_id(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome to node', end=' ', flush=True)")
    server = ForkServer(os.environ | {"PYTHONPATH": str(tmp_path)})
    try:
        assert server.fork(["--version"], {}) is not None
    finally:
        server.stop()
