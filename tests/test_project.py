"""The docs agree with the code."""

import ast
import re
import shlex
import shutil
from collections import Counter

import pytest

import steplift
from tests.support import EXAMPLES, ROOT

PACKAGE = ROOT / "converters" / "steplift"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_imports_point_one_way():
    table = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Packages")[1]
    table = table.split("## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    order = [name for row in rows for name in re.findall(r"`(\w+)`", row)]
    backwards = set()
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for used in packages_in(node):
                if not own.startswith("__") and order.index(used) > order.index(own):
                    backwards.add((own, used))
    assert backwards == set()


def packages_in(node):
    """The packages of steplift that a statement imports."""
    prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
    names = node.names if isinstance(node, ast.Import | ast.ImportFrom) else ()
    paths = [f"{prefix}{alias.name}".split(".") for alias in names]
    return [path[1] for path in paths if path[0] == "steplift" and path[1:]]


def test_no_two_classes_share_a_name():
    """The notebook's public Entity and Instance are named after the standard's, which they show."""
    trees = (ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    shared = {name for name, count in names.items() if count > 1 and not name.startswith("_")}
    assert shared == {"Entity", "Instance"}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    dead = []
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            dead.append(f"{target}#{anchor}")
    assert dead == []


def test_the_index_lists_every_page():
    index = (ROOT / "docs" / "README.md").read_text("utf-8")
    pages = [page.name for page in PAGES if page.name != "README.md"]
    assert [name for name in pages if f"({name})" not in index] == []


def test_the_readmes_python_runs(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert "MSN-102" in capsys.readouterr().out


def test_the_readmes_commands_run_and_print_what_it_shows(cli, monkeypatch, tmp_path):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "playground"))
    readme = PAGES[0].read_text("utf-8")
    shown = re.findall(r"^\$ steplift (.*)\n([^`]*)```", readme, re.MULTILINE)
    assert shown
    for command, output in shown:
        assert cli(*shlex.split(command)) == (0, output, "")
    scripts = "".join(re.findall(r"```sh\n(.*?)```", readme, re.DOTALL))
    for command in re.findall(r"^steplift ((?!serve).*)", scripts, re.MULTILINE):
        assert cli(*shlex.split(command, comments=True)).status == ("faulty" in command), command


def test_each_public_name_is_there_and_is_known_to_type_checkers():
    typed = re.findall(r"import (\w+) as \1", (PACKAGE / "__init__.py").read_text("utf-8"))
    assert set(typed) == {*steplift.__all__, "Server", "__version__"}
    assert all(callable(getattr(steplift, name)) for name in (*steplift.__all__, "Server"))
