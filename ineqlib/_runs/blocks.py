"""An executed notebook as a list of blocks: its prose, its code and whatever its cells show."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, TypeAlias

from .._records import RECORD
from .outputs import foreign, join_streams, shown
from .prose import Prose, markdown

Block: TypeAlias = dict[str, Any]

RESULTS_LINK = re.compile(r"^\[[^]]*\]\(\.\./reports/reference/\w+\.md\)$", flags=re.MULTILINE)
"""A shipped notebook's link to its page in the reference run."""

_EXITED = "The notebook stopped early, where a cell called sys.exit(). No later cell was run."


def linked_to(prose: str, extension: str) -> str:
    """Prose whose links to other notebooks lead to their pages."""
    return re.sub(r"(\]\([\w -]+)\.ipynb(?=[#)])", rf"\1.{extension}", prose)


def blocks_of(executed: Any, prose: Prose) -> list[Block]:
    """The blocks in order. Tables, figures and findings are numbered, and each block knows its section."""
    blocks: list[Block] = []
    for number, cell in enumerate(executed.cells):
        if cell.cell_type == "markdown":
            blocks += _markdown_cell(RESULTS_LINK.sub("", cell.source), cell.get("attachments", {}), prose)
        elif cell.cell_type == "raw" and cell.source.strip():
            blocks.append({"kind": "output", "text": cell.source})
        elif cell.source.strip():
            blocks += _code_cell(cell, number, prose)

    first_heading = next((block for block in blocks if block["kind"] == "heading"), None)
    if first_heading and first_heading["level"] == 1:
        first_heading["kind"] = "first heading"
    blocks = list(_without_idle_prose(blocks))
    _keep_last_verdicts(blocks)
    _distinguish_anchors(blocks)
    _number(blocks)
    return blocks


def _markdown_cell(source: str, attachments: Mapping[str, Any], prose: Prose) -> Iterator[Block]:
    """A Markdown cell, cut at its headings of the first two levels."""

    def paragraphs(lines: list[str]) -> Iterator[Block]:
        if text := "\n".join(lines).strip("\n"):
            yield {"kind": "prose", "text": text, "html": prose.html(linked_to(text, "html"), attachments)}

    lines, start = source.splitlines(), 0
    tokens = markdown().parse(source)
    for token, content in pairwise(tokens):
        if token.type == "heading_open" and token.level == 0 and token.tag in ("h1", "h2"):
            yield from paragraphs(lines[start : token.map[0]])
            text, level = content.content, int(token.tag[1])
            anchor = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")  # as git hosts write it
            html = prose.html(text, attachments, inline=True)
            yield {"kind": "heading", "level": level, "text": text, "html": html, "anchor": anchor}
            start = token.map[1]
    yield from paragraphs(lines[start:])


def _code_cell(cell: Any, number: int, prose: Prose) -> Iterator[Block]:
    yield {"kind": "code", "text": cell.source.strip(), "cell": number}
    if "skip-execution" in cell.metadata["tags"]:
        yield {"kind": "aside", "text": "A cell was not run here, as its tag skip-execution asks."}
    join_streams(cell.outputs)
    drawing = ""
    for at, output in enumerate(cell.outputs):
        data = output.get("data", {})
        if output.get("ename") == "SystemExit" and "raises-exception" not in cell.metadata["tags"]:
            if not any(each.get("data", {}).get(RECORD, {}).get("kind") == "stop" for each in cell.outputs):
                yield {"kind": "exit", "text": _EXITED}
            return
        if RECORD not in data:
            yield shown(output, f"{number}_{at}", prose)
            continue
        record = dict(data[RECORD])
        if record["kind"] == "drawing":
            drawing = data["image/svg+xml"]
            continue
        if record["kind"] == "figure":
            record["svg"] = drawing
        elif record["kind"] == "claims":
            record["rows"] = [row | {"cell": str(number)} for row in record["rows"]]
        elif record["kind"] == "data":
            record["cell"] = number
        elif record.get("styled"):
            record["styled"] = foreign(record["styled"], f"{number}_{at}", prose)
        yield record


def _without_idle_prose(blocks: list[Block]) -> Iterator[Block]:
    """No paragraph introduces what the run does not show.

    A section that was left out keeps its heading and its reason, or nothing if that was done quietly. After a stop,
    only the references remain.
    """
    starts = [0, *(at for at, block in enumerate(blocks) if block["kind"] == "heading"), len(blocks)]
    has_ended = False
    for start, end in pairwise(starts):
        section = blocks[start:end]
        if has_ended and section[0]["text"] != "References":
            continue
        is_idle = start > 0 and any(block["kind"] in ("left out", "stop") for block in section)
        is_dropped = is_idle and any(block.get("quiet") for block in section)
        for block in section:
            if not (is_dropped or (is_idle and block["kind"] == "prose")):
                yield block
            if block["kind"] in ("stop", "exit"):
                has_ended = True
                break


def _distinguish_anchors(blocks: list[Block]) -> None:
    """Headings with the same words get -1, -2 and so on, as on a git host."""
    seen = Counter[str]()
    for block in blocks:
        if block["kind"] == "heading":
            anchor = block["anchor"]
            block["anchor"] += f"-{seen[anchor]}" if seen[anchor] else ""
            seen[anchor] += 1


def _keep_last_verdicts(blocks: list[Block]) -> None:
    """A claim that several cells check is listed once, with its last verdict."""
    seen: set[str] = set()
    for block in reversed(blocks):
        if block["kind"] == "claims":
            block["rows"] = [row for row in block["rows"] if row["id"] not in seen]
            seen |= {row["id"] for row in block["rows"]}
    blocks[:] = [block for block in blocks if block["kind"] != "claims" or block["rows"]]


def _number(blocks: list[Block]) -> None:
    counts, anchor, names = Counter[str](), "", set[tuple[str, str]]()
    for block in blocks:
        series = "table" if block["kind"] == "comparison" else block["kind"]
        counts[series] += 1
        anchor = block.get("anchor", anchor)
        block |= {"number": counts[series], "anchor": anchor}
        if series not in ("table", "figure"):
            continue
        while block["kind"] == "comparison" and (series, block["name"].lower()) in names:
            block["name"] += "_more"
        if (series, block["name"].lower()) in names:
            raise ValueError(f"two {series}s are named {block['name']}, and one file would replace the other")
        names.add((series, block["name"].lower()))
