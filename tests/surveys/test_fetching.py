"""Downloads, from a server on this machine and with a manifest of the test's own."""

import gzip
import hashlib
import os
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from surveys.made_up import as_bytes, ecv_files, eurostat_text, pip_table, save, seven_zipped, zipped

from ineqlib._paths import SOURCES
from ineqlib.surveys import load_ecv
from ineqlib.surveys._agencies.countries import load_published
from ineqlib.surveys._downloads.fetch import fetch
from ineqlib.surveys._downloads.manifest import read_manifest

ARCHIVE = zipped({"inner.zip": zipped(ecv_files(2024))})
GOOD = {
    "/2024.zip": ARCHIVE,
    "/2023.zip": seven_zipped(ecv_files(2023)),
    "/old/2005.zip": zipped(ecv_files(2005)),
    "/quantiles": gzip.compress(eurostat_text("new").encode()),
    "/deciles": as_bytes(pip_table()),
}
MANIFEST = """
[ecv]
title = "A survey"
terms = "Some terms"
citation = "A citation"
url = "SERVER/{year}.zip"
file = "ecv/datos_{year}.zip"
expect = "esudb{yy}h|ecv_th_{year}"
first = 2004
waves = [2024]
early = { before = 2008, url = "SERVER/old/{year}.zip", file = "ecv/old_{year}.zip" }

[eurostat]
title = "Quantiles"
terms = "Other terms"
citation = "Another citation"
url = "SERVER/quantiles"
file = "eurostat/ilc_di01.tsv.gz"
expect = 'geo\\'

[pip]
title = "Deciles"
terms = "More terms"
citation = "A third citation"
url = "SERVER/deciles"
file = "pip/pip.csv"
expect = "decile1"
"""


class Handler(BaseHTTPRequestHandler):
    """Gives a path's scripted answers in turn, and the last for ever: a status, a body or a function."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if isinstance(answer, int):
            self.send_error(answer)
        elif callable(answer):
            answer(self)
        else:
            self.begin(len(answer))
            self.wfile.write(answer)

    def begin(self, length):
        self.send_response(200)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    def __init__(self, home):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers = {path: [body] for path, body in GOOD.items()}
        self.asked, self.told, self.closing = [], [], threading.Event()
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.home, self.folder, self.manifest = home, home / "datos año", MANIFEST

    def fetch(self, source=None, waves=(), **options):
        save(self.home, {"manifest.toml": self.manifest.replace("SERVER", self.address)})
        return fetch(self.home / "manifest.toml", self.folder, source, waves, self.told.append, **options)

    def files(self):
        return sorted(path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file())


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(time, "sleep", lambda _: None)  # the pause between attempts
    with Site(tmp_path) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


def cut_short(body, announced):
    def answer(handler):
        handler.begin(len(body) if announced else None)
        handler.wfile.write(body[:-40])

    return answer


def test_every_source_arrives_and_loads(site):
    assert site.fetch() == []
    assert site.files() == ["ecv/datos_2024.zip", "eurostat/ilc_di01.tsv.gz", "pip/pip.csv"]
    assert len(load_ecv(2024, site.folder)) == 4
    assert [len(load_published(source, site.folder).frame) for source in ("eurostat", "pip")] == [2, 2]
    assert "Terms: Some terms\n  Cite as: A citation" in site.told[0]


def test_named_waves_early_addresses_and_a_7z_served_as_zip(site):
    assert site.fetch("ecv", [2005, 2023]) == []
    assert site.files() == ["ecv/datos_2023.zip", "ecv/old_2005.zip"]


def test_a_file_at_hand_is_not_fetched_again(site):
    assert site.fetch("ecv") == site.fetch("ecv") == []
    assert site.asked == ["/2024.zip"]
    assert "is there already" in site.told[-1]


def test_a_passing_fault_is_retried(site):
    site.answers["/2024.zip"] = [503, cut_short(ARCHIVE, announced=True), ARCHIVE]
    assert site.fetch("ecv") == []
    assert (site.folder / "ecv" / "datos_2024.zip").read_bytes() == ARCHIVE


FAULTS = {
    "not found": ("ecv", "/2024.zip", 404, "404"),
    "error page as zip": ("ecv", "/2024.zip", b"<html>esudb24h is busy</html>", "error page"),
    "another year": ("ecv", "/2024.zip", GOOD["/old/2005.zip"], "something else"),
    "nothing": ("ecv", "/2024.zip", b"", "cannot be read"),
    "zip cut short": ("ecv", "/2024.zip", cut_short(ARCHIVE, announced=False), "truncated"),
    "damaged member": ("ecv", "/2024.zip", zipped(ecv_files(), 0).replace(b"25000.5", b"25000.6"), "damaged"),
    "gzip cut short": ("eurostat", "/quantiles", cut_short(GOOD["/quantiles"], announced=False), "truncated"),
    "table cut short": ("pip", "/deciles", cut_short(GOOD["/deciles"], announced=True), "IncompleteRead"),
    "error page as table": ("pip", "/deciles", b"\n<html>decile1</html>", "error page"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_download_leaves_nothing_and_says_what_to_do(site, fault):
    source, path, answer, cause = FAULTS[fault]
    site.answers[path] = [answer]
    (failure,) = site.fetch(source)
    assert cause in failure
    assert f"Download {site.address}{path} by hand and save it as {site.folder / source}" in failure
    assert site.asked == [path] * 3
    assert not list(site.folder.rglob("*"))


def test_a_silent_server_times_out(site):
    site.answers["/2024.zip"] = [lambda handler: handler.server.closing.wait()]
    (failure,) = site.fetch("ecv", timeout=0.1)
    assert "timed out" in failure
    assert site.files() == []


def test_one_source_failing_does_not_stop_the_others(site):
    site.answers["/2024.zip"] = [500]
    assert [failure.partition(":")[0] for failure in site.fetch()] == ["ecv/datos_2024.zip"]
    assert site.files() == ["eurostat/ilc_di01.tsv.gz", "pip/pip.csv"]


def test_the_file_appears_only_when_whole(site):
    body = zipped(ecv_files() | {"padding.bin": bytes(20_000_000)}, 0)  # more than the socket's buffers hold
    midway = []

    def answer(handler):
        handler.begin(len(body))
        handler.wfile.write(body[:-1])
        midway.extend(site.files())
        handler.wfile.write(body[-1:])

    site.answers["/2024.zip"] = [answer]
    assert site.fetch("ecv") == []
    assert site.files() == ["ecv/datos_2024.zip"]
    assert "ecv/datos_2024.zip" not in midway


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_a_download_is_an_ordinary_file_even_in_a_linked_folder(site):
    save(site.home, {"disk/ordinary": ""})
    site.folder.mkdir()
    (site.folder / "ecv").symlink_to(site.home / "disk")
    assert site.fetch("ecv") == []
    assert (site.home / "disk/datos_2024.zip").stat().st_mode == (site.home / "disk/ordinary").stat().st_mode


@pytest.mark.parametrize(
    ("source", "waves", "message"),
    [("evc", [], "'ecv', 'eurostat', 'pip'"), ("ecv", [2024, 1990], "the first is 2004"), ("pip", [2020], "without")],
)
def test_a_wrong_request_downloads_nothing(site, source, waves, message):
    with pytest.raises(ValueError, match=message):
        site.fetch(source, waves)
    assert site.asked == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pip/pip.csv", "../pip.csv", "outside the data folder"),
        ('expect = "decile1"', "", "manifest.toml.*pip.*'expect'"),
        ("[pip]", "[pip", "manifest.toml.*line"),
    ],
)
def test_a_faulty_manifest_is_named(site, old, new, message):
    site.manifest = MANIFEST.replace(old, new)
    with pytest.raises(ValueError, match=message):
        site.fetch("pip")
    assert site.asked == []


def test_the_shipped_manifest_is_complete():
    """Only read: its addresses are live."""
    sources = {source.name: source for source in read_manifest(SOURCES)}
    assert list(sources) == ["ecv", "shiw", "eurostat", "pip", "percentiles", "jain"]
    for name, source in sources.items():
        assert "Terms: " in source.notice
        for wave in source.waves():
            official = [] if source.only_copies else [source.from_agency(wave)]
            for download in (*official, *source.copies(wave)):
                assert download.url.startswith("https://")
                assert download.file.startswith(
                    {"percentiles": "pip/", "jain": ("wiid/", "pwt/")}.get(name, f"{name}/")
                )
    files = [sources["ecv"].from_agency(wave).file for wave in (2007, 2008)]
    assert files == ["ecv/ecvb04_2007.zip", "ecv/datos_2008.zip"]


def test_the_pinned_checksums_are_those_of_the_reference_runs_files(raw):
    copies = [copy for source in read_manifest(SOURCES) for wave in source.waves() for copy in source.copies(wave)]
    assert len(copies) == 36
    for copy in copies:
        assert hashlib.sha256((raw / copy.file).read_bytes()).hexdigest() == copy.sha256
        assert re.search(r"/[0-9a-f]{40}/", copy.url)  # a commit, which cannot move


COPIES = {name: as_bytes(table) for name, table in ecv_files(2013).items()}


@pytest.fixture
def pinned(site):
    """The site, with copies of 2013 and a manifest that pins them."""
    site.answers |= {f"/copy/{name}": [body] for name, body in COPIES.items()}
    lines = [f'sha256.2013."{name}" = "{hashlib.sha256(body).hexdigest()}"' for name, body in COPIES.items()]
    site.manifest = MANIFEST.replace("waves = [2024]", "waves = [2013, 2024]")
    site.manifest += '[ecv.copies]\nurl = "SERVER/copy/{name}"\n' + "\n".join(lines)
    return site


def test_copies_come_only_on_request_with_their_terms(pinned):
    assert pinned.fetch(copies=True) == []
    assert {name: (pinned.folder / "ecv" / name).read_bytes() for name in COPIES} == COPIES
    assert all(path.startswith("/copy/") for path in pinned.asked)
    assert "Terms: Some terms" in pinned.told[0]
    assert "third-party copies" in pinned.told[0]
    assert "`ineqlib fetch ecv 2024` asks the agency" in " ".join(pinned.told)

    pinned.asked.clear()
    assert pinned.fetch(copies=True) == pinned.fetch("ecv") == []
    assert pinned.asked == ["/2024.zip"]


def test_a_copy_with_other_bytes_is_refused(pinned):
    name = next(iter(COPIES))
    pinned.answers[f"/copy/{name}"] = [COPIES[name] + b"\n"]
    (failure,) = pinned.fetch("ecv", [2013], copies=True)
    assert f"not the pinned {hashlib.sha256(COPIES[name]).hexdigest()}" in failure
    assert f"ecv/{name}" not in pinned.files()

    pinned.answers[f"/copy/{name}"] = [COPIES[name]]
    assert pinned.fetch("ecv", [2013], copies=True) == []
    assert len(load_ecv(2013, pinned.folder)) == 4


def test_a_failed_download_names_the_copies_where_there_are_any(pinned):
    pinned.answers["/2024.zip"] = [404]
    with_copies, without = pinned.fetch("ecv")
    assert "`ineqlib fetch --copies ecv 2013`" in with_copies
    assert "--copies" not in without


def test_a_revised_download_names_the_copies_and_the_advice_works(pinned):
    pinned.answers["/2013.zip"] = [zipped(ecv_files(2013))]
    assert pinned.fetch("ecv", [2013]) == []
    assert "ECV 2013 differs from the reference run's" in pinned.told[-1]
    assert "move these files out of the data folder and run `ineqlib fetch --copies ecv 2013`" in pinned.told[-1]

    (failure,) = pinned.fetch("ecv", [2013], copies=True)
    assert "datos_2013.zip would be a second version" in failure
    assert pinned.files() == ["ecv/datos_2013.zip"]

    (pinned.folder / "ecv/datos_2013.zip").rename(pinned.home / "kept.zip")
    assert pinned.fetch("ecv", [2013], copies=True) == []


def test_a_users_file_is_never_replaced_by_a_copy(pinned):
    name = next(iter(COPIES))
    save(pinned.folder, {f"ecv/{name}": "mine"})
    (failure,) = pinned.fetch("ecv", [2013], copies=True)
    assert name in failure
    assert (pinned.folder / "ecv" / name).read_text() == "mine"


@pytest.mark.parametrize(("source", "waves"), [("ecv", [2013, 2024]), ("pip", [])])
def test_asking_for_a_copy_that_is_not_pinned_downloads_nothing(pinned, source, waves):
    with pytest.raises(ValueError, match=f"no copy of {source}.* is pinned"):
        pinned.fetch(source, waves, copies=True)
    assert pinned.asked == []


def test_a_table_at_hand_under_another_name_is_not_fetched_again(site):
    save(site.folder, {"old/estat_ilc_di01.tsv": eurostat_text()})
    assert site.fetch("eurostat") == []
    assert site.asked == []


@pytest.mark.parametrize("copies", [False, True])
def test_a_table_without_a_publishers_address_comes_from_its_pinned_copies(site, copies):
    files = {"wiid/wiid.csv": b"shares", "pwt/pwt5.6.rda": b"accounts"}
    site.manifest = '[jain]\ntitle = "Old deciles"\nterms = "None seen"\ncitation = "Jain"\n'
    for file, body in files.items():
        digest = hashlib.sha256(body).hexdigest()
        site.manifest += f'[[jain.pinned]]\nurl = "SERVER/{file}"\nfile = "{file}"\nsha256 = "{digest}"\n'
    site.answers = {"/wiid/wiid.csv": [b"shares"], "/pwt/pwt5.6.rda": [b"altered"]}
    (failure,) = site.fetch(copies=copies)
    assert "not the pinned" in failure
    assert "third-party copies" in site.told[0]
    assert site.files() == ["wiid/wiid.csv"]

    site.answers["/pwt/pwt5.6.rda"] = [b"accounts"]
    site.asked.clear()
    assert site.fetch("jain", copies=copies) == site.fetch("jain", copies=copies) == []
    assert site.asked == ["/pwt/pwt5.6.rda"]
