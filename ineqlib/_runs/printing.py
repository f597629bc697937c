"""The pages as PDF, printed by a browser of the Chromium family. All the rules for paper are in the pages' own CSS."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from .._paths import write_whole

_BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    *("microsoft-edge", "msedge", "brave-browser"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_OPTIONS = (
    *("--headless", "--disable-gpu", "--no-first-run", "--no-pdf-header-footer", "--generate-pdf-document-outline"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
)
_MOST_SECONDS = 300


class PrintingError(Exception):
    """The pages are written, but no browser could print them."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"{cause}. The pages are written, and you can print them by hand, which gives the same PDF: open a page "
            'in Chrome, Chromium or Edge, choose Print and "Save as PDF", and turn "Headers and footers" off. '
            "To have it done for you, install one of these browsers, or set INEQLIB_BROWSER to its program."
        )


def find_browser() -> str:
    """The program that INEQLIB_BROWSER names, or else the first of the usual ones that is installed."""
    named = os.environ.get("INEQLIB_BROWSER")
    if found := next(filter(None, map(shutil.which, [named] if named else _BROWSERS)), None):
        return found
    raise PrintingError(f"INEQLIB_BROWSER is {named}, which is no program" if named else "no browser was found")


def outdated(out: Path, names: Sequence[str]) -> list[str]:
    """The PDFs that are older than their pages."""
    return [f"{name}.pdf" for name in names if (out / f"{name}.pdf").is_file() and not _is_current(out, name)]


def _is_current(out: Path, name: str) -> bool:
    page, pdf = out / f"{name}.html", out / f"{name}.pdf"
    return pdf.is_file() and pdf.stat().st_mtime_ns >= page.stat().st_mtime_ns


def print_pages(out: Path, names: Sequence[str], tell: Callable[[str], None], *, force: bool) -> None:
    """Write <name>.pdf beside each page that lacks an up-to-date one."""
    for name in names:
        if force or not _is_current(out, name):
            write_whole(out / f"{name}.pdf", _printed(out / f"{name}.html", find_browser()))
            tell(f"Wrote {out / name}.pdf")


def _printed(page: Path, browser: str) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        pdf = Path(scratch, "page.pdf")
        command = [browser, *_OPTIONS, f"--user-data-dir={scratch}", f"--print-to-pdf={pdf}", page.resolve().as_uri()]
        if os.name == "posix" and os.geteuid() == 0:
            command.insert(1, "--no-sandbox")  # Chromium refuses to start its sandbox for root
        try:
            done = subprocess.run(command, capture_output=True, timeout=_MOST_SECONDS, check=False)
        except (subprocess.TimeoutExpired, OSError) as error:
            raise PrintingError(f"{browser} did not finish printing {page.name} ({type(error).__name__})") from None
        if not (pdf.is_file() and pdf.read_bytes().startswith(b"%PDF")):
            said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise PrintingError(f"{browser} did not print {page.name} ({said or 'it gave no reason'})")
        return pdf.read_bytes()
