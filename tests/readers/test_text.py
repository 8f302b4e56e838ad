import pytest

from seedsweep.errors import InputError
from seedsweep.readers import text
from seedsweep.readers.text import decode

SAMPLE = "größe,Δ\n1,2\n"


def saved(tmp_path, data):
    path = tmp_path / "file.txt"
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_forms_give_the_same_text(tmp_path, encoding, mark, ending):
    data = (mark + SAMPLE.replace("\n", ending)).encode(encoding)
    assert decode(saved(tmp_path, data)) == (SAMPLE, [])


def test_windows_1252_is_read_with_a_note(tmp_path):
    decoded = decode(saved(tmp_path, "a\ngröße\n".encode("cp1252")))
    assert decoded.text == "a\ngröße\n"
    assert "'größe' on line 2" in decoded.notes[0]
    assert "--encoding" in decoded.notes[0]


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("скорость", "cp1251"), ("速度", "shift_jis"), ("siła", "cp1250"), ("für", "cp850")],
)
def test_other_code_pages_must_be_named(tmp_path, word, encoding):
    path = saved(tmp_path, f"a\n{word}\n".encode(encoding))
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        decode(path)
    assert decode(path, encoding) == (f"a\n{word}\n", [])


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("é\n".encode() + "é\n".encode("cp1252"), None, "line 2.*throughout"),
        (bytes(range(256)), None, "binary"),
        (b"\x1f\x8b\x08", None, "gzip"),
        (b"a", "klingon", "no known encoding"),
        (b"a", "base64", "no known encoding"),
        (b"a\n\xe9", "utf-8", "line 2.*not valid utf-8"),
    ],
)
def test_refusals_name_the_cause(tmp_path, data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(saved(tmp_path, data), encoding)


def test_missing_file_folder_and_size(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="does not exist"):
        decode(tmp_path / "absent")
    with pytest.raises(InputError, match="is a folder"):
        decode(tmp_path)
    monkeypatch.setattr(text, "MAX_BYTES", 3)
    with pytest.raises(InputError, match="limit"):
        decode(saved(tmp_path, b"1234"))
