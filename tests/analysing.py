"""Running `ineqlib analyze --json` on a table, and reading the advice in its messages."""

import json
import re
import shlex

from ineqlib._cli import main

_ADVICE = re.compile(r"""(?<=\s)--[a-z-]+(?:=(?:"[^"]*"|[^\s,;]+)| "[^"]*"| '[^']*'| (?!to\b|if\b|that\b)[\w.]*\w)?""")


def analyzer(folder, capsys):
    """A function that saves a table, unless it is None, and gives the command's JSON, or None, and its messages."""

    def run(table, *options, name="own.csv"):
        if table is not None:
            (folder / name).write_text(table if isinstance(table, str) else table.to_csv(index=False), encoding="utf-8")
        income = [] if "--income" in options else ["--income", "income"]
        status = main(["analyze", str(folder / name), *income, "--json", *options])
        printed = capsys.readouterr()
        if status != 0:
            return None, printed.err
        found, message = json.loads(printed.out), printed.err
        for caveat in found["caveats"]:  # so few rows often get some
            message = message.replace(f"Warning: {caveat}\n", "")
        return found, message

    return run


def advised(message, option):
    """The words of the message that give this option, as a shell would pass them."""
    return shlex.split(next(found for found in _ADVICE.findall(message) if found.startswith(option)))
