"""What a cell shows by ordinary means, as JupyterLab would show it, and the same on every run."""

import json
import re
from collections.abc import Mapping
from typing import Any

from .prose import Prose, data_address, unshown

_PICTURES = ("image/svg+xml", "image/png", "image/jpeg", "image/gif", "image/webp")
_STATIC = {*_PICTURES, "text/html", "text/markdown", "text/latex", "application/json", "text/plain"}
_DIFFERS_BETWEEN_RUNS = (
    (r"\S*ipykernel_\d+[/\\]\d+\.py", "cell"),  # the file name of a cell holds the kernel's process id
    (r"\S*[/\\]site-packages[/\\]", ""),  # where a package that warns is installed
    (r" at 0x[0-9a-fA-F]{6,}(?=>)", ""),  # where an object lies in memory
    (r" \[[\d:]+(<[\d:?]+)?, *[\d.?]+\w*(/s|s/\w+)\]", ""),  # the speed of a progress bar
)


def plain_text(text: str) -> str:
    """Text as a terminal leaves it: without colour codes, and with each line as it was last overwritten."""
    lines = []
    for line in re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", text).split("\n"):
        while "\b" in line:
            line = re.sub("^\b|[^\b]\b", "", line)
        shown = ""
        for written in line.split("\r"):
            shown = written + shown[len(written) :]
        lines.append(shown.rstrip())
    text = "\n".join(lines)
    for pattern, replacement in _DIFFERS_BETWEEN_RUNS:
        text = re.sub(pattern, replacement, text)
    return text


def join_streams(outputs: list[Any]) -> None:
    """Make one output of each stream that was printed between two other outputs, in however many pieces it came."""
    joined: list[Any] = []
    streams: dict[str, Any] = {}
    for output in outputs:
        if output["output_type"] != "stream":
            streams = {}
        elif streams.setdefault(output["name"], output) is not output:
            streams[output["name"]]["text"] += output["text"]
            continue
        joined.append(output)
    for output in joined:
        if output["output_type"] == "stream":
            output["text"] = plain_text(output["text"])
    outputs[:] = joined


def shown(output: Mapping[str, Any], place: str, prose: Prose) -> dict[str, Any]:
    """The block for an output, in its richest form by JupyterLab's order of preference."""
    if output["output_type"] == "stream":
        return {"kind": "output", "text": output["text"].strip("\n")}
    if output["output_type"] == "error":
        return {"kind": "output", "text": plain_text(f"{output['ename']}: {output['evalue']}")}
    data = output["data"]
    text = plain_text(data.get("text/plain", "")).rstrip()
    html = foreign(data.get("text/html", ""), place, prose)
    picture = next((kind for kind in _PICTURES if kind in data), None)
    if picture and (not html or "<script" in data["text/html"]):  # an interactive chart may come with a still one
        width = output.get("metadata", {}).get(picture, {}).get("width", "")
        return {"kind": "picture", "source": data_address(picture, data[picture]), "width": width, "text": text}
    if not html and "text/markdown" in data:
        html = prose.html(data["text/markdown"])
    elif not html and "text/latex" in data:
        latex = data["text/latex"].strip().replace(r"$\displaystyle ", "$")
        html = prose.html(latex if "$" in latex or latex.startswith(r"\begin") else f"$${latex}$$")
    elif not html:
        html = unshown(f"an output of the type {kind}" for kind in data if kind not in _STATIC)
    if html:
        return {"kind": "html", "html": html, "text": text}
    if "application/json" in data:
        text = json.dumps(data["application/json"], indent=2, ensure_ascii=False)
    return {"kind": "output", "text": text}


def foreign(html: str, place: str, prose: Prose) -> str:
    """Another package's HTML, made safe. The random ids of pandas' styled tables become the output's place."""
    return re.sub(r"\bT_[0-9a-f]{5}(?![0-9a-f])", f"T_{place}", prose.cleaned(html))
