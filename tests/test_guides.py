"""The manual's commands and code give the output that they show. ``...`` stands for any text."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT, need

BLOCK = re.compile(r"(?:as `(\S+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.MULTILINE)
SETUP = f"cp -r {EXAMPLES.relative_to(ROOT).as_posix()} playground && cd playground\n"


def printed(command, cli):
    program, *arguments = shlex.split(command)
    if program == "cat":
        return Path(*arguments).read_text("utf-8")
    if program == "pyshacl":
        done = subprocess.run(
            [sys.executable, "-m", program, *arguments], capture_output=True, timeout=300
        )
        return done.stdout.decode()
    assert program == "steplift"
    if arguments[0] == "reason":
        need(shutil.which("java"), "Java")
    status, out, err = cli(*arguments)
    assert status == (arguments[:2] == ["validate", "fleet_faulty.stp"]), err
    assert "-o" not in arguments or Path(arguments[arguments.index("-o") + 1]).stat().st_size
    return err + out


def assert_shows(shown, text):
    pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n?", shown)))
    if not re.fullmatch(pattern, text, re.DOTALL):
        assert text == shown


def clone_iso_library(shared):
    """Lay out ISO's ARMs in the working folder as its repository has them."""
    for path in (shared / "schemas" / "current" / "modules").glob("*_arm.exp"):
        folder = Path("smrlv11", "schemas", "modules", path.name.removesuffix("_arm.exp"))
        folder.mkdir(parents=True)
        shutil.copy(path, folder / "arm.exp")


@pytest.mark.parametrize("guide", sorted(ROOT.glob("docs/guide-*.md")), ids=lambda page: page.stem)
def test_a_guide_shows_what_happens(guide, cli, capfd, monkeypatch, request, tmp_path):
    for folder in ("onto", "shapes"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "playground"))
    if guide.stem == "guide-module":
        clone_iso_library(request.getfixturevalue("shared"))
    setup, *blocks = BLOCK.findall(guide.read_text("utf-8"))
    assert setup == ("", "sh", SETUP) and len(blocks) > 3
    names = {}
    for file, language, text in blocks:
        if file:
            Path(file).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "text":
            assert_shows(text, capfd.readouterr().out)
        else:
            assert language == "console"
            for command, shown in COMMAND.findall(text):
                assert_shows(shown, printed(command, cli))


@pytest.mark.parametrize("page", ["history", "life", "queries", "validation"])
def test_a_reference_page_shows_what_happens(page, cli, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    commands = COMMAND.findall((ROOT / "docs" / f"{page}.md").read_text("utf-8"))
    assert commands
    for command, shown in commands:
        assert_shows(shown, printed(command, cli))


def test_the_demo_leads_with_the_workbook_and_shows_what_its_commands_print(cli, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    # The demo runs from any folder, so its messages give the examples' full paths.
    out = cli("demo").out.replace(f"{EXAMPLES}{os.sep}", "")
    steps = re.findall(r"^\$ (.*)\n((?:.*\n)*?)\n(?=[$#] |These files)", out, re.MULTILINE)
    assert steps[0][0] == "steplift history fleet.xlsx"
    assert re.search(r"DSK-0417 +18 +37\.5\n", out)
    assert [shown for _, shown in steps] == [printed(command, cli) for command, _ in steps]
