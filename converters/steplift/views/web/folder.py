"""Replacing a published site once the new one is complete, without touching other files."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from steplift.base.errors import StepliftError

MANIFEST = ".steplift-site"
"""Lists the files that we wrote, and so marks the folder as ours."""

_HEADING = "steplift site 1"
_DRAFT = ".steplift-draft"


class Draft:
    def __init__(self, site: Path, before: set[str]) -> None:
        self.folder = site / _DRAFT / "new"
        self.paths: set[str] = set()
        self._site, self._before = site.resolve(), before

    def replaces(self, file: str) -> bool:
        """Whether this is a file of the site as it was published before."""
        path, site = Path(file).resolve(), self._site
        return path.is_relative_to(site) and path.relative_to(site).as_posix() in self._before

    def file(self, path: str) -> Path:
        """Where to write the file that will be at `path`."""
        self.paths.add(path)
        file = self.folder / path
        if not file.parent.is_dir():
            file.parent.mkdir(parents=True)
        return file


@contextmanager
def replacing_site(output: str) -> Iterator[Draft]:
    """Yield a draft that replaces the site on success. Other files, such as .git, are kept."""
    folder = Path(output)
    work = folder / _DRAFT
    try:
        made = [path for path in (folder, *folder.parents) if not path.exists()]
        before = _published_files(folder)
        work.mkdir(parents=True)
        try:
            yield (draft := Draft(folder, before))
            listing = "\n".join([_HEADING, *sorted(draft.paths), ""])
            draft.file(MANIFEST).write_bytes(listing.encode())
            _swap(folder, draft, before, work / "old")
        finally:
            shutil.rmtree(work, ignore_errors=True)
            with suppress(OSError):
                for path in made:
                    path.rmdir()
    except OSError as error:
        raise StepliftError(f"cannot write: {error.strerror or error}", output) from error


def _published_files(folder: Path) -> set[str]:
    """The paths in the folder's manifest. A folder that is busy or is not ours is an error."""
    names = os.listdir(folder) if folder.exists() else []
    if _DRAFT in names:
        cause = f"another publish is writing here; if it was killed, remove {folder / _DRAFT}"
        raise StepliftError(cause, str(folder))
    if MANIFEST in names:
        heading, *paths = (folder / MANIFEST).read_text("utf-8", "replace").splitlines() or [""]
        if heading == _HEADING:
            return {*paths, MANIFEST}
    if set(names) - {".git"}:
        cause = "the folder is not empty, and steplift did not publish it; choose another folder"
        raise StepliftError(cause, str(folder))
    return set()


def _swap(folder: Path, draft: Draft, before: set[str], old: Path) -> None:
    """Move the draft into the site's place, keeping the user's files. A failure is rolled back."""
    new = set(os.listdir(draft.folder))
    ours = sorted((new | {path.partition("/")[0] for path in before}) & set(os.listdir(folder)))
    for path in (path for name in ours for path in _files(folder, name) if path not in before):
        if os.path.lexists(draft.folder / path):
            cause = "the site needs this name, but steplift did not write this file; move it away"
            raise StepliftError(cause, str(folder / path))
        shutil.copy2(folder / path, draft.file(path), follow_symlinks=False)
    old.mkdir()
    moves = [(folder / name, old / name) for name in ours]
    moves += [(draft.folder / name, folder / name) for name in os.listdir(draft.folder)]
    begun = []
    try:
        for move in moves:
            begun.append(move)
            os.rename(*move)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                os.rename(target, source)
        raise


def _files(folder: Path, path: str) -> Iterator[str]:
    """The relative paths of all files at or under `path`. Symbolic links are not followed."""
    if (folder / path).is_dir() and not (folder / path).is_symlink():
        for name in os.listdir(folder / path):
            yield from _files(folder, f"{path}/{name}")
    else:
        yield path
