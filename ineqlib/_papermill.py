"""Plain papermill passes `-p waves 2013,2019` as text. A notebook that expects a list must not take it for one."""

import re
import sys
from itertools import pairwise

_LIST_PARAMETER = re.compile(r"^(\w+) *: *list\[", flags=re.MULTILINE)


def refuse_values_for_lists() -> None:
    """If papermill gave the running notebook a single value for a parameter declared a list, say how to pass one."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    cells = shell.user_ns.get("In", []) if shell else []
    for declared, injected in pairwise(cells):
        if not injected.startswith("# Parameters\n"):  # papermill adds this cell after the notebook's own
            continue
        for name in _LIST_PARAMETER.findall(declared):
            if isinstance(value := shell.user_ns.get(name), str | int | float):  # type: ignore[union-attr]
                items = str(value).strip("[]")
                raise TypeError(
                    f"the parameter {name} takes a list, but papermill's -p gave it {value!r}. "
                    f'Pass it as `-y "{name}: [{items}]"`, or use `ineqlib run` with `-p {name}={items}`'
                )
