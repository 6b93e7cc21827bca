"""Write onto/, shapes/ and the fleet's shapes afresh."""

from pathlib import Path

from steplift import owl, shacl
from steplift.base.output import write_text
from steplift.catalog.shipped import MODULES
from steplift.shacl.fleet_shapes import fleet_shapes

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    # shapes/ has a copy of these, so they come first.
    write_text(Path(MODULES) / "fleet_shapes.ttl", fleet_shapes())
    for folder, files in (("onto", owl.published()), ("shapes", shacl.published())):
        for stale in (ROOT / folder).glob("*"):
            if stale.name not in files:
                stale.unlink()
        for name, text in files.items():
            write_text(ROOT / folder / name, text)


if __name__ == "__main__":
    main()
