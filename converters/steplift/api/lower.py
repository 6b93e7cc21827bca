"""From lifted RDF back to Part 21."""

import os
from collections import Counter

from steplift.api.arguments import PathLike, Paths, local_path, protect_inputs, schema_paths
from steplift.base.errors import StepliftError
from steplift.base.output import writing
from steplift.rdf.lowering.populations import populations
from steplift.sources.finding import is_xml
from steplift.step.p21.files import is_xml_name
from steplift.step.p21.population import Population
from steplift.step.p21.writer import part21

_PART_21_ONLY = "`lower` writes Part 21 only. For a fleet as XML, use `export -o fleet.stpx`"


def lower(
    rdf: PathLike, output: PathLike | None = None, *, schema: Paths | None = None
) -> str | None:
    """Write the Part 21 file that an RDF file was lifted from, with any edits made since.

    `output` may be ``-`` for standard output; with none, the text is returned. A graph of several
    files needs a folder. `schema` is for instances of entities that the file did not have.
    """
    source, target = local_path(rdf), None if output is None else os.fspath(output)
    if is_xml(source):
        raise StepliftError(f"this is STEP XML, not lifted RDF; {_PART_21_ONLY}", source)
    if target and is_xml_name(target):
        raise StepliftError(f"this is the name of an XML file; {_PART_21_ONLY}", target)
    schema = schema_paths(schema)
    protect_inputs(target, source, schema)
    found = [lowered.population for lowered in populations(source, schema=schema)]
    if xml := next((population for population in found if population.xml), None):
        raise StepliftError(f"{xml.file} in this graph is STEP XML; {_PART_21_ONLY}", source)
    if target and (os.path.isdir(target) or target.endswith(("/", os.sep))):
        for population, name in zip(found, _names(found), strict=True):
            _write(population, os.path.join(target, name))
    elif len(found) > 1:
        cause = f"the graph holds {len(found)} files: give -o a folder, with a slash at its end"
        raise StepliftError(cause, source)
    elif target is None:
        return "".join(part21(found[0]))
    else:
        _write(found[0], target)
    return None


def _write(population: Population, path: str) -> None:
    with writing(path) as stream:
        stream.writelines(piece.encode() for piece in part21(population))


def _names(found: list[Population]) -> list[str]:
    """A safe and distinct name for each output file, based on the name that the graph gives it."""
    names = []
    for population in found:
        name = population.file.replace("\\", "/").rpartition("/")[2]
        name = "".join(c if c.isprintable() and c != ":" else "_" for c in name).lstrip(".")
        stem, extension = os.path.splitext(name or "lowered.stp")
        if extension.lower() in (".gz", ".zip"):
            stem, extension = os.path.splitext(stem)
        plain = extension.lower() in (".stp", ".step", ".p21", ".ifc", ".spf")
        names.append((stem, extension if plain else ".ifc" if "ifc" in extension else ".stp"))
    counts = Counter((stem + extension).lower() for stem, extension in names)
    return [
        stem
        + (f".{found[n - 1].digest[:8]}.{n}" if counts[(stem + extension).lower()] > 1 else "")
        + extension
        for n, (stem, extension) in enumerate(names, 1)
    ]
