import hashlib
import os
import pickle

import pytest

from steplift import StepliftWarning
from steplift.step.express import cache, compile_schema, parser

TEXT = 'SCHEMA s;\n--"e" Größe\nENTITY e; a : REAL; WHERE WR1: a > 0; END_ENTITY;\nEND_SCHEMA;\n'


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "s.exp").write_text(TEXT, encoding="utf-8")
    return tmp_path / "s.exp"


def rule_of(path):
    return compile_schema([path]).entities["e"].rules[0].code


def entry_of(path):
    (entry,) = (path.parent / "cache" / "steplift").iterdir()
    return entry


def test_the_same_content_is_parsed_once(path, monkeypatch):
    first = rule_of(path)
    monkeypatch.delattr(parser, "parse_schemas")
    assert rule_of(path.rename(path.with_name("moved.exp"))).tree == first.tree


def test_changed_content_is_parsed_again(path):
    rule_of(path)
    path.write_text(TEXT.replace("> 0", "> 1"), encoding="utf-8")
    assert rule_of(path).text == "a > 1"


@pytest.mark.parametrize("damage", [lambda data: data[:50], lambda _: b"", lambda d: d[::-1]])
def test_a_damaged_entry_is_rebuilt(path, damage):
    rule_of(path)
    whole = entry_of(path).read_bytes()
    entry_of(path).write_bytes(damage(whole))
    assert rule_of(path).text == "a > 0"
    assert len(entry_of(path).read_bytes()) == len(whole)


def test_an_entry_of_another_compiler_is_rebuilt(path, monkeypatch):
    rule_of(path)
    before = entry_of(path).read_bytes()
    monkeypatch.setattr(cache, "_compiler", lambda: "next")
    rule_of(path)
    assert entry_of(path).read_bytes() != before


def test_an_entry_cannot_run_code(path):
    class Folder:
        def __reduce__(self):
            return os.mkdir, (str(path.parent / "made"),)

    rule_of(path)
    payload = pickle.dumps(Folder())
    seal = (cache._compiler() + hashlib.sha256(path.read_bytes()).hexdigest()).encode()
    entry_of(path).write_bytes(hashlib.sha256(seal + payload).digest() + payload)
    assert rule_of(path).text == "a > 0"
    assert not (path.parent / "made").exists()


def test_a_home_that_cannot_be_written_is_no_error(path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(path / "under a file"))
    assert rule_of(path).text == "a > 0"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_schemas_as_people_save_them(path, encoding):
    path.write_bytes(TEXT.lower().replace("\n", "\r\n").replace(" ", "\t").encode(encoding))
    assert compile_schema([path]).entities["e"].doc == "größe"


def test_a_code_page_is_a_guess_that_is_named(path):
    path.write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(StepliftWarning, match="s.exp:2: not UTF-8, read as cp1252"):
        assert compile_schema([path]).entities["e"].doc == "Größe"
