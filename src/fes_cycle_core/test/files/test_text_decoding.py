import pytest

from fes_cycle_core.errors import InputError
from fes_cycle_core.files.text_decoding import read_text


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rider.yaml"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_editors_file_reads_the_same(path, encoding, ending):
    path.write_bytes(f"note: Zoë{ending}# 400 µs{ending}\x1a".encode(encoding))
    assert read_text(path, 1000) == "note: Zoë\n# 400 µs\n"


@pytest.mark.parametrize(
    ("code_page", "note"),
    [
        ("cp1251", "Первая поездка после перерыва"),
        ("cp1253", "Πρώτη βόλτα μετά το διάλειμμα"),
        ("cp932", "休憩のあと、はじめての運動です"),
        ("cp949", "휴식 후 첫 번째 운동입니다"),
        ("cp1252", "Größe geändert, 400 µs, Zoë"),
    ],
)
def test_a_note_survives_its_code_page(path, code_page, note):
    path.write_bytes(f"rider:\n  note: {note}\n".encode(code_page))
    assert read_text(path, 1000) == f"rider:\n  note: {note}\n"


def test_the_size_limit_is_exact(path):
    path.write_text("abcde")
    assert read_text(path, 5) == "abcde"
    with pytest.raises(InputError, match=r"rider\.yaml is larger than the limit"):
        read_text(path, 4)


def test_a_binary_file_is_refused(path):
    path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.raises(InputError, match="not a text file"):
        read_text(path, 1000)


def test_a_missing_file_and_a_folder_are_named(path):
    with pytest.raises(InputError, match=r"Cannot read .*rider\.yaml: No such file"):
        read_text(path, 10_000)
    path.mkdir()
    with pytest.raises(InputError, match=r"Cannot read .*rider\.yaml: Is a directory"):
        read_text(path, 10_000)
