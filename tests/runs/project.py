"""A folder of a user's own small notebooks, and the command that runs them."""

import contextlib
import csv
import html
import io
import re
import subprocess
import sys

import nbformat

from ineqlib._cli import main


def prose(source, **fields):
    return nbformat.v4.new_markdown_cell(source, **fields)


def tagged(tag, source):
    return nbformat.v4.new_code_cell(source, metadata={"tags": [tag]})


class Project:
    def __init__(self, folder):
        self.folder, self.out = folder / "mis cuadernos é {1}", folder / "informes ñ"
        self.folder.mkdir()
        self.command = ["run", "--notebooks", str(self.folder), "--out", str(self.out)]

    def write(self, name, *cells, **metadata):
        """A notebook with a title and the parameter `word`. A cell given as text is code."""
        cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        cells = [prose(f"# {name}"), tagged("parameters", "word: str = 'first'"), *cells]
        kernel = {"name": "python3", "display_name": "Python", "language": "python"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel, "ineqlib": metadata})
        nbformat.write(notebook, self.folder / f"{name}.ipynb")

    def start(self, *arguments):
        """The command in a process of its own."""
        command = [sys.executable, "-m", "ineqlib", *self.command, *arguments]
        return subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", cwd=self.folder)

    def run(self, *arguments):
        """What the command tells, and its status. It runs inside the folder of notebooks."""
        with contextlib.redirect_stderr(io.StringIO()) as told, contextlib.chdir(self.folder):
            status = main([*self.command, *arguments])
        return told.getvalue(), status

    def ran(self, *arguments):
        """The names of the notebooks that a successful run executes."""
        told, status = self.run(*arguments)
        assert status == 0, told
        return re.findall(r"\] (\S+) done", told)

    def files(self):
        return {file: file.read_bytes() for file in self.out.rglob("*") if file.is_file()}

    def page(self, name):
        """A page's HTML without its head and its code."""
        body = (self.out / f"{name}.html").read_text(encoding="utf-8").partition("<body>")[2]
        return re.sub(r'<details class="code.*?</details>', "", body, flags=re.DOTALL)

    def words(self, name):
        """What a reader of the page sees."""
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.page(name))).split())

    def rows(self, file):
        with (self.out / file).open(encoding="utf-8") as lines:
            return list(csv.DictReader(lines))
