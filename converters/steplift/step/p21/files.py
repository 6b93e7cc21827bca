"""The names of exchange files."""

_EXTENSIONS = (".stp", ".step", ".p21", ".ifc", ".spf", ".stpz", ".stepz", ".ifczip")


def is_exchange_name(path: str) -> bool:
    """Whether a file is named as Part 21 files are, packed or not."""
    return path.lower().removesuffix(".gz").removesuffix(".zip").endswith(_EXTENSIONS)


def is_xml_name(path: str) -> bool:
    """Whether a file is named as STEP XML files are, packed or not."""
    return path.lower().endswith((".stpx", ".stpxz"))
