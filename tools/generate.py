"""Write onto/ and shapes/ afresh."""

from pathlib import Path

from steplift.base.output import write_text
from steplift.ontology import owl, shacl

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    for folder, files in (("onto", owl.published()), ("shapes", shacl.published())):
        for stale in (ROOT / folder).glob("*"):
            if stale.name not in files:
                stale.unlink()
        for name, text in files.items():
            write_text(ROOT / folder / name, text)


if __name__ == "__main__":
    main()
