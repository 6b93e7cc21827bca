"""What all commands share: outputs, formats and options."""

import inspect
import json
import shutil

import pytest

import steplift

SCHEMA = "SCHEMA t; ENTITY e; a : INTEGER; END_ENTITY; END_SCHEMA;"
READERS = [["validate"], ["history"], ["query", "-q", "ASK {}"], ["reason"]]


@pytest.mark.parametrize("command", [*READERS, ["lift", "--format", "nt"]], ids=lambda c: c[0])
def test_an_input_in_a_folder_is_never_the_output(cli, tmp_path, command):
    file = shutil.copy(steplift.example(), tmp_path / "a.stp")
    status, _, err = cli(*command, tmp_path, "-o", file)
    assert status == 2
    assert "would replace this input" in err
    assert file.read_bytes() == steplift.example().read_bytes()


def test_an_earlier_report_in_the_folder_is_replaced(cli, tmp_path):
    shutil.copy(steplift.example(), tmp_path)
    (report := tmp_path / "report.json").write_text("old")
    assert cli("validate", tmp_path, "-o", report).status == 0
    assert json.loads(report.read_text())["conforms"]


@pytest.mark.parametrize(
    "command",
    [
        ["onto", "--format", "ttl"],
        ["shapes"],
        ["shapes", "--coverage"],
        ["lift", steplift.example(), "--format", "nt", "--schema"],
        ["lower", "any.ttl", "--schema"],
    ],
)
def test_a_schema_is_never_the_output(cli, tmp_path, command):
    (file := tmp_path / "t.exp").write_text(SCHEMA)
    for given in (file, tmp_path):
        assert "would replace this input" in cli(*command, given, "-o", file).err
    assert file.read_text() == SCHEMA


def test_an_output_that_cannot_be_a_file_is_refused(cli, tmp_path):
    assert "names a folder" in cli("shapes", "--coverage", "-o", f"{tmp_path}/new/").err
    assert not list(tmp_path.iterdir())
    (tmp_path / "file").touch()
    assert "Not a directory" in cli("shapes", "--coverage", "-o", tmp_path / "file" / "x").err


def test_the_extension_never_belies_the_format(cli, tmp_path):
    (schema := tmp_path / "t.exp").write_text(SCHEMA)
    assert cli("onto", schema, "-o", tmp_path / "t.json").status == 0
    assert json.loads((tmp_path / "t.json").read_text())
    for command, name in [("onto", "t.nq"), ("onto", "t.foo"), ("shapes", "t.jsonld")]:
        assert cli(command, schema, "-o", tmp_path / name).status == 2
        assert not (tmp_path / name).exists()


@pytest.mark.parametrize("command", READERS[:3], ids=lambda c: c[0])
def test_a_wrong_option_is_refused_though_no_file_needs_it(cli, tmp_path, command):
    (graph := tmp_path / "a.ttl").write_text("<a:a> <a:b> 1 .")
    assert "unknown encoding 'nope'" in cli(*command, graph, "--encoding", "nope").err
    assert "no such schema file" in cli(*command, graph, "--schema", "nope.exp").err


@pytest.mark.parametrize(
    "name", ["lift", "validate", "query", "history", "load", "serve", "publish", "reason"]
)
def test_commands_that_read_part_21_share_their_options(cli, name):
    assert {"--schema", "--encoding", "--no-map"} <= set(cli(name, "--help").out.split())
    parameters = inspect.signature(getattr(steplift, name)).parameters
    assert [parameters[key].default for key in ("schema", "encoding", "map")] == [None, None, True]
