import codecs
import random

import pytest

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import decoded, read_text

WESTERN, OTHERS = "aZ1 ,;\néñ°µ±€½²“”–", "Ωθ→😀日本жİą"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rider.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_any_editors_file_reads_the_same(path, encoding):
    path.write_bytes("note: Zoë\r\n# 400 µs\r\n\x1a".encode(encoding))
    assert read_text(path, 1000) == "note: Zoë\r\n# 400 µs\r\n"


@pytest.mark.parametrize(
    ("encoding", "mark", "letters"),
    [
        ("utf-8", b"", WESTERN + OTHERS),
        ("utf-8", codecs.BOM_UTF8, WESTERN + OTHERS),
        ("utf-16-le", codecs.BOM_UTF16_LE, WESTERN + OTHERS),
        ("utf-16-be", codecs.BOM_UTF16_BE, WESTERN + OTHERS),
        ("cp1252", b"", WESTERN),
    ],
    ids=["UTF-8", "UTF-8 with a mark", "UTF-16 LE", "UTF-16 BE", "Windows-1252"],
)
def test_no_text_is_taken_for_another_however_unlikely_its_letters(encoding, mark, letters):
    """A library that goes by the frequencies of letters misreads many of these."""
    pick = random.Random(0)
    for length in [0, 1, 2, 5, 40, 3000] * 20:
        text = pick.choice(["", "# coding: cp1252\n", "a: 1\n" * 500])
        text += "".join(pick.choices(letters, k=length))
        assert decoded(mark + text.encode(encoding)) == text


def test_a_serial_ports_noise_leaves_the_rest_readable():
    assert decoded(bytes(range(128, 256)) + b"\n12.5 \xb0").endswith("\n12.5 °")


def test_the_size_limit_is_exact(path):
    path.write_text("abcde")
    assert read_text(path, 5) == "abcde"
    with pytest.raises(InputError, match=r"rider\.yaml is larger than the limit"):
        read_text(path, 4)


@pytest.mark.parametrize(
    "data",
    [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a: 1".encode("utf-16-le"), "a: 1".encode("utf-16")[:-1]],
    ids=["a picture", "UTF-16 with no mark", "UTF-16 cut short"],
)
def test_what_is_no_text_is_refused(path, data):
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"not a text file.*save it as UTF-8"):
        read_text(path, 1000)


def test_a_missing_file_and_a_folder_are_named(path):
    with pytest.raises(InputError, match=r"Cannot read .*rider\.yaml: No such file"):
        read_text(path, 10_000)
    path.mkdir()
    with pytest.raises(InputError, match=r"Cannot read .*rider\.yaml: Is a directory"):
        read_text(path, 10_000)
