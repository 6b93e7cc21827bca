"""steplift.toml."""

import pytest

from steplift.base.errors import StepliftError
from steplift.tables.files.names import is_table_name
from steplift.tables.layouts.settings import settings_in

ENTRY = '[[table]]\nfiles = "a.csv"\n'


def settings(folder, text):
    for name in ("a.csv", "b.csv", "c [1].txt"):
        (folder / name).touch()
    (folder / "steplift.toml").write_text(text, "utf-8")
    return settings_in(folder)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (ENTRY + "item = Unit", 3, "not valid TOML"),
        (ENTRY + 'item = "Unit', 3, "not valid TOML"),
        (ENTRY + ENTRY + '# itme = 1\nitme = "Unit"', 6, "did you mean 'item'"),
        (ENTRY + "item = 3", 3, "must be a header"),
        (ENTRY + 'slot = { txt = "a" }', 3, "must be a header"),
        (ENTRY + 'slot = { text = "bay {Bay" }', 3, "brace"),
        (ENTRY + 'zone = "Berlin"', 3, "did you mean 'Europe/Berlin'"),
        (ENTRY + 'zone = "../x"', 3, "not a time zone"),
        (ENTRY + 'date_format = "dd/mm/yyyy"', 3, "%d/%m/%Y"),
        (ENTRY + 'date_format = "%d/%M/%Y"', 3, "whole date"),
        (ENTRY + 'date_format = "%d/%m/%Y %I:%M"', 3, "whole date"),
        (ENTRY + 'date_format = "%d/%m/%Y %H:%m"', 3, "whole date"),
        (ENTRY + 'encoding = "ansii"', 3, "unknown encoding"),
        (ENTRY + 'type = "flight"', 3, "did you mean 'flights'"),
        (ENTRY + 'skip = "yes"', 3, "true or false"),
        (ENTRY + '[[table]]\nitem = "Unit"', 3, "needs `files`"),
        ('[[table]]\n\nfiles = "a.cvs"', 3, "did you mean 'a.csv'"),
        ('[[table]]\nfiles = "sub/*.csv"', 2, "another folder"),
        ('\n[table]\nfiles = "a.csv"', 2, "two brackets"),
        ('\n[[tables]]\nfiles = "a.csv"', 2, "did you mean 'table'"),
        ('zone = "UTC"', 1, "under [[table]]"),
        (ENTRY + 'km = "Run"', 3, "`measures`"),
        (ENTRY + 'measures = ["km"]', 3, "at the top"),
        ('measures = "km"', 1, "list of strings"),
        ('measures = ["date"]', 1, "another key"),
        ('measures = ["ton km"]', 1, "letters, digits"),
        ('same_parts = ["a", "b"]', 1, "list of lists"),
        (ENTRY + 'where = "flown"', 3, "Status"),
        (ENTRY + 'actions = { instal = ["new"] }', 3, "did you mean 'install'"),
        (ENTRY + 'actions = { install = ["x"], remove = ["X"] }', 3, "under both"),
        (ENTRY + 'hours = { column = "t", unit = "minute" }', 3, "did you mean 'minutes'"),
        (ENTRY + 'cycles = { column = "t", unit = "minutes" }', 3, "only a field of hours"),
        ('[flights]\nrole = ["a"]', 2, "did you mean 'roles'"),
        ('[flights]\nroles = "a"', 2, "list of strings"),
    ],
)
def test_a_slip_has_its_place(text, line, cause, tmp_path):
    with pytest.raises(StepliftError) as caught:
        settings(tmp_path, text)
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "steplift.toml"), line)
    assert cause in caught.value.cause


def test_names(tmp_path):
    assert not settings_in(tmp_path).names("a.csv")
    some = settings(tmp_path, '\ufeff[[table]]\nfiles = ["A.*", "c [1].txt"]')
    assert list(map(some.names, ["a.csv", "b.csv", "c [1].txt"])) == [True, False, True]
    every = settings(tmp_path, '[[table]]\nfiles = "*"')
    assert list(map(every.names, ["a.csv", "steplift.toml", "~$a.xlsx"])) == [True, False, False]
    assert list(map(is_table_name, ["x/A.XLSX", "x/~$a.xlsx", "a.txt"])) == [True, False, False]


def test_a_digest_changes_only_with_what_bears_on_the_file(tmp_path):
    def digests(text):
        return list(map(settings(tmp_path, text).digest_for, ["a.csv", "b.csv", "c.stp"]))

    first = digests(ENTRY + 'zone = "UTC"')
    assert first[0] and first[1:] == ["", ""]
    assert digests(ENTRY + 'zone = "+01:00"')[0] != first[0]
    moved = digests(f'[flights]\nroles = ["a"]\n{ENTRY}zone = "UTC"')
    assert moved[:2] == first[:2] and moved[2]
    assert settings_in(tmp_path).flights == {"roles": ("a",)}
    assert digests('measures = ["km"]')[1] not in ("", digests('own_counters = ["km"]')[1])


def test_the_digest_that_stores_hold_for_older_settings_stays(tmp_path):
    text = ENTRY + 'item = "Unit"\nslot = { text = "bay {Bay}" }\nzone = "UTC"\nskip = false'
    assert settings(tmp_path, text).digest_for("a.csv")[:12] == "0a7cadd55d3d"
