"""After any changes to a folder and its loads, a store answers as the files do."""

import random
import re
import shutil
import warnings

import pytest

import steplift

NAMES = [f"{name}.csv" for name in "abcde"]
HOURS = "SELECT ?id ?hours { [] fact:item ?x . ?x fact:id ?id ; fact:hours ?hours }"
DOUBTS = "SELECT ?rule ?message { [] fact:rule ?rule ; fact:message ?message }"


class Folder:
    """Flight logs, whose aircraft only steplift.toml names."""

    def __init__(self, path, seed):
        self.path, self.rng, self.assets, self.day = path, random.Random(seed), {}, 0
        path.mkdir()
        stays = "asset,slot,item,start\nA,L,E1,2020-01-01\nB,L,E2,2020-01-01\n"
        (path / "stays.csv").write_text(stays)

    def write(self, name):
        self.day += 1
        row = f"2020-01-{self.day:02},{self.rng.randrange(1, 9)},1"
        (self.path / name).write_text(f"date,hours,cycles\n{row}\n")
        self.assets.setdefault(name, self.rng.choice("AB"))

    def change(self):
        old, new = self.rng.choice([*sorted(self.assets), None]), self.rng.choice(NAMES)
        step = self.rng.choice(["rename", "copy", "edit", "settings", "remove"]) if old else "add"
        if step in ("add", "edit"):
            self.write(old or new)
        elif step == "settings":
            self.assets[old] = "B" if self.assets[old] == "A" else "A"
        elif step == "remove" or old == new:
            (self.path / old).unlink()
            del self.assets[old]
        else:
            (shutil.copy if step == "copy" else shutil.move)(self.path / old, self.path / new)
            self.assets[new] = self.rng.choice("AB") if step == "copy" else self.assets.pop(old)
        entry = '[[table]]\nfiles = "{}"\nasset = {{ text = "{}" }}\n'
        entries = [entry.format(*pair) for pair in sorted(self.assets.items())]
        (self.path / "steplift.toml").write_text(
            "".join(entries) + '[[table]]\nfiles = "stays.csv"'
        )
        return step, old, new


def answers(source):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", steplift.StepliftWarning)
        return [sorted(map(str, steplift.query(source, text).rows)) for text in (HOURS, DOUBTS)]


def follow(folder, store, steps):
    done = []
    for _ in range(steps):
        done.append(folder.change())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            steplift.load(folder.path, store, replace=True)
            # A file that has gone is only named, with the command that removes it.
            for found in (re.search(r"store remove \S+ (.*)`", str(w.message)) for w in [*caught]):
                if found:
                    steplift.store_remove(store, found[1].split())
        assert answers(store) == answers(folder.path), done
        paths = {record.path for record in steplift.store_list(store, copies=True)}
        assert paths == {str(path) for path in folder.path.glob("*.csv")}, done


@pytest.mark.parametrize("seed", range(6))
def test_a_store_on_disk_follows_a_folder(tmp_path, seed):
    follow(Folder(tmp_path / "logs", seed), tmp_path / "store", 20)


def test_a_server_follows_a_folder(endpoint, tmp_path):
    follow(Folder(tmp_path / "logs", 99), endpoint, 14)
