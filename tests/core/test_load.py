import codecs
import json
import os

import pytest
from format_samples import BOOK, assert_same, kinds_of, load_json
from rfs.core import InputError, load
from rfs.core.base import input_limits as limits
from rfs.core.io.common.text import decode

TEXT = json.dumps({**BOOK, "file_title": "Café"}, indent=1, ensure_ascii=False)


def test_a_pattern_loads_from_its_text():
    assert len(load("miura:rows=3,cols=5,angle=62.5").sheets[0].facets) == 15


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("mirua:rows=3", "no pattern 'mirua'"),
        ("absent.fold", "no file absent.fold"),
        ("~nobody-at-all/x.cp", "no file"),
        ("a\0b.fold", "no file"),
        ("x" * 5000 + ".fold", "Cannot read|no file"),
        (".", "folder"),
        (7, "Give a path"),
    ],
)
def test_a_wrong_source_is_named(source, cause):
    with pytest.raises(InputError, match=cause):
        load(source)


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("a.docx", b"%PDF", r"extension.*\.fold"),
        ("a.fold", b" \n", "empty"),
        ("a.fold", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("a.fold", b"<!DOCTYPE html><html>", "download the raw file"),
        ("a.fold", b"[1, 2]", "not FOLD"),
        ("a.fold", TEXT.encode()[:-40], "truncated"),
        ("a.fold", TEXT.encode("utf-16")[:-41], "truncated"),
        ("a.fold", b'{\n"a": 1,,\n"b": 2}', "line 2"),
        ("a.fold", b'{"a": ' + b"[" * 1_000_000, "nested too deeply"),
        ("a.fold", b'{"a": ' + b"9" * 9000 + b"}", "digits"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, name, data, cause):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=cause) as error:
        load(tmp_path / name)
    assert name in str(error.value)


def test_brackets_in_text_are_not_nesting(tmp_path):
    title = '\\"' + "[" * 500 + "\\"
    assert load_json(tmp_path, {"file_title": title, **BOOK}).name == title


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.fold")
    with pytest.raises(InputError, match="not a file"):
        load(tmp_path / "pipe.fold")


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\n")),
    ],
    ids=range(9),
)
def test_a_file_saved_another_way_is_the_same(tmp_path, data):
    (tmp_path / "Ünï.FOLD").write_bytes(data)
    assert_same(load(tmp_path / "Ünï.FOLD"), load_json(tmp_path, json.loads(TEXT)))


def test_a_guessed_code_page_is_reported(tmp_path):
    (tmp_path / "old.fold").write_bytes(TEXT.encode("cp1252"))
    structure = load(tmp_path / "old.fold")
    assert (structure.name, kinds_of(structure)) == ("Café", ["guessed-encoding"])


def test_xml_is_decoded_as_it_declares():
    text = '<?xml version="1.0" encoding="Shift_JIS"?><a>折り紙</a>'
    assert decode(text.encode("shift_jis"), "a.opx") == text


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.obj").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="100,000,001 bytes"):
        load(tmp_path / "huge.obj")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"faces_vertices": [0] * (limits.MAX_FACETS + 1)}, "250,001 facets"),
        ({"faces_vertices": [[0] * (limits.MAX_FACET_CORNERS + 1)]}, "5,001 corners"),
        ({"file_frames": [{}] * (limits.MAX_FRAMES + 1)}, "100,001 frames"),
    ],
)
def test_input_past_a_limit_is_refused(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        load_json(tmp_path, {**BOOK, **changes})


@pytest.mark.parametrize("options", [{"frame": 1.5}, {"tolerance": -1}, {"tolerance": float("nan")}])
def test_a_wrong_option_is_refused(tmp_path, options):
    with pytest.raises(InputError, match=next(iter(options))):
        load_json(tmp_path, BOOK, **options)


def test_an_option_of_another_format_is_not_silently_ignored():
    with pytest.raises(InputError, match=r"frame.*\.fold"):
        load("miura", frame=2)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(text, "shift_jis") for text in ("表", "折り鶴 v2", "ソフト")]
    + [(text, "cp1252") for text in ("Bob’s “Fan”", "Découpe élevée", "Größe 90°", "éé")],
)
def test_japanese_is_told_from_western_text(text, encoding):
    assert decode(f'{{"file_title": "{text}" }}'.encode(encoding), "a.fold") == f'{{"file_title": "{text}" }}'
