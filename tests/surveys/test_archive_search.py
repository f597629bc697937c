"""Archives, their limits, and the search of the data folder."""

import gzip
import zipfile

import pytest
from surveys.made_up import OWN, assert_reads_as_own, ecv_files, read_own, save, seven_zipped, text, zipped

from ineqlib.surveys import DataError, load_ecv
from ineqlib.surveys._files import archives as _archives

CLEAN = text(OWN).encode()
PACKED = {
    "own.csv.gz": gzip.compress(CLEAN),
    "unmarked.csv": gzip.compress(CLEAN),
    "own.ZIP": zipped({"a/own.csv": CLEAN, "README.md": "x", "__MACOSX/a/._own.csv": "x", "a/.DS_Store": "x"}),
    "own.7z": seven_zipped({"a/own.csv": CLEAN, "README.md": "x"}),
    "nested.zip": zipped({"inner.7z": seven_zipped({"own.csv.gz": gzip.compress(CLEAN)})}),
    "text.zip": zipped({"own.txt": CLEAN}),
    "lzma.zip": zipped({"own.csv": CLEAN}, zipfile.ZIP_LZMA),
}


@pytest.mark.parametrize("name", PACKED)
def test_a_packed_file_gives_the_clean_result(tmp_path, name):
    assert_reads_as_own(tmp_path, PACKED[name], name)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", PACKED)
def test_a_truncated_archive_is_an_error(tmp_path, name):
    with pytest.raises(DataError, match=f"{name}.*truncated"):
        read_own(tmp_path, PACKED[name][:-30], name)


@pytest.mark.parametrize("name", ["own.csv.gz", "text.zip", "lzma.zip"])
def test_a_damaged_byte_is_an_error_or_harmless(tmp_path, name):
    refused = 0
    for position in range(2, len(PACKED[name])):
        damaged = bytearray(PACKED[name])
        damaged[position] ^= 0xFF
        save(tmp_path, {name: bytes(damaged)})
        try:
            assert all(member.read() == CLEAN for member in _archives.unpack(_archives.on_disk(tmp_path / name)))
        except DataError:
            refused += 1
    assert refused > 100


def test_several_tables_need_the_member_option(tmp_path):
    content = zipped({"2019/own.csv": "income\n1\n", "2020/own.csv": CLEAN})
    for member in (None, "own.csv", "2021/own.csv"):
        with pytest.raises(DataError, match=r"holds 2019/own.csv, 2020/own.csv; name one table with --member"):
            read_own(tmp_path, content, "own.zip", member=member)
    assert_reads_as_own(tmp_path, content, "own.zip", member="2020/OWN.csv")


def test_an_empty_archive_says_so(tmp_path):
    with pytest.raises(DataError, match="holds no file"):
        read_own(tmp_path, zipped({}), "own.zip")


@pytest.mark.parametrize("name", ["own.csv", "own.csv.gz", "own.zip", "own.7z", "own.xlsx", "own.parquet"])
def test_the_expanded_size_is_limited(tmp_path, monkeypatch, name):
    table = OWN.loc[[0] * 2000, ["income"]]
    content = text(table).encode()
    packed = {"own.csv.gz": gzip.compress(content), "own.zip": zipped({"a.csv": content})}
    save(tmp_path, packed | {"own.csv": content, "own.7z": seven_zipped({"a.csv": content})})
    if name.endswith(("xlsx", "parquet")):
        (table.to_excel if name.endswith("xlsx") else table.to_parquet)(tmp_path / name, index=False)
    assert len(read_own(tmp_path, None, name)) == 2000
    monkeypatch.setenv("INEQLIB_MAX_BYTES", "15000")
    with pytest.raises(DataError, match="limit of 15,000 bytes; INEQLIB_MAX_BYTES"):
        read_own(tmp_path, None, name)


def test_a_member_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    content = bytearray(zipped({"own.csv": CLEAN}))
    size = content.index(b"PK\x01\x02") + 24
    content[size : size + 4] = (3 << 30).to_bytes(4, "little")
    monkeypatch.setattr(zipfile.ZipFile, "read", lambda *_: pytest.fail("the member was read"))
    with pytest.raises(DataError, match="limit of 2,147,483,648 bytes"):
        read_own(tmp_path, bytes(content), "own.zip")


def test_a_limit_that_is_no_number_is_named(tmp_path, monkeypatch):
    monkeypatch.setenv("INEQLIB_MAX_BYTES", "4G")
    with pytest.raises(DataError, match="INEQLIB_MAX_BYTES must be a number of bytes, not '4G'"):
        read_own(tmp_path, CLEAN)


def test_the_depth_is_limited(tmp_path):
    content = zipped({"own.csv": CLEAN})
    for _ in range(4):
        content = zipped({"inner.zip": content})
    assert_reads_as_own(tmp_path, content, "own.zip")
    with pytest.raises(DataError, match="nested more than 5 deep"):
        read_own(tmp_path, zipped({"inner.zip": content}), "own.zip")


def test_the_number_of_members_is_limited_across_levels(tmp_path, monkeypatch):
    monkeypatch.setattr(_archives, "MOST_MEMBERS", 50)
    content = zipped({})
    for _ in range(3):
        content = zipped({f"{number}.zip": content for number in range(5)})
    for archive in (content, zipped({f"{number}.txt": "" for number in range(51)})):
        with pytest.raises(DataError, match="holds more than 50 files"):
            read_own(tmp_path, archive, "own.zip")


def test_members_that_point_outside_are_not_written(tmp_path):
    save(tmp_path, {"data/a.zip": zipped(ecv_files() | {"../out.csv": "x", f"{tmp_path}/absolute.csv": "x"})})
    assert len(load_ecv(2024, tmp_path / "data")) == 4
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "data"]


def test_links_are_followed_once_and_dead_ones_are_passed_over(tmp_path):
    save(tmp_path / "elsewhere", ecv_files())
    data = tmp_path / "data"
    data.mkdir()
    try:
        for name, target in {"ecv": tmp_path / "elsewhere", "loop": data, "old.pdf": tmp_path / "gone"}.items():
            (data / name).symlink_to(target)
    except OSError:
        pytest.skip("needs symbolic links")
    assert [member.path for _, member in _archives.find(data, r"esudb24h\.csv")] == ["ecv/esudb24h.csv"]
    (data / "esudb24h.csv").symlink_to(tmp_path / "gone")
    with pytest.raises(DataError, match=r"esudb24h.csv cannot be read"):
        load_ecv(2024, data)


def test_a_replaced_archive_is_read_anew(tmp_path):
    assert len(load_ecv(2024, save(tmp_path, {"a.zip": zipped(ecv_files(2024, p=None))}))) == 4
    assert len(load_ecv(2025, save(tmp_path, {"a.zip": zipped(ecv_files(2025))}))) == 4
