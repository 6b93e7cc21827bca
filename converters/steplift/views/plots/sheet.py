"""A page to draw on. Lengths are in points, and y runs down from the top."""

import io
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patches import FancyBboxPatch, Polygon

from steplift.base.cards import one_line
from steplift.base.errors import StepliftError, warn
from steplift.base.output import writing

INK, MUTED, RULE, LINE = "#1f2933", "#616e7c", "#d9dee4", "#8895a3"
BLUE, AMBER, GREY = "#dbeafa", "#fdebcf", "#f3f5f7"
Point = tuple[float, float]

_FAMILY = "DejaVu Sans"  # It comes with matplotlib, so a drawing is the same everywhere.
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_MOST_PIXELS = 24e6


@contextmanager
def _quiet() -> Iterator[None]:
    """Hide matplotlib's repeated warnings of missing glyphs. `Canvas.finish` warns once."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


class Drawing(Figure):
    """A figure that Jupyter shows without pyplot."""

    def draw(self, renderer: Any) -> None:
        """Draw the figure, without matplotlib's warnings of missing glyphs."""
        with _quiet():
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        """The figure's bounding box, without matplotlib's warnings of missing glyphs."""
        with _quiet():
            return super().get_tightbbox(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return rendered(self, "png")


def image_format(path: str | os.PathLike[str]) -> str:
    """``png``, ``svg`` or ``pdf``, from a file name's ending. Any other ending is an error."""
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in _UNDATED:
        raise StepliftError("a plot's file name must end in .png, .svg or .pdf", os.fspath(path))
    return ending


def rendered(figure: Figure, format_: str, dpi: float = 100) -> bytes:
    """A figure as reproducible PNG, SVG or PDF bytes. In SVG, text stays selectable."""
    width, height = figure.get_size_inches()
    dpi = min(dpi, (_MOST_PIXELS / (width * height)) ** 0.5, 30_000 / max(width, height))
    stream = io.BytesIO()
    settings: Any = {"svg.fonttype": "none", "svg.hashsalt": "steplift", "pdf.fonttype": 42}
    with matplotlib.rc_context(settings), _quiet():
        figure.savefig(stream, format=format_, dpi=dpi, metadata=_UNDATED[format_])
    return stream.getvalue()


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a figure to a file, as PNG, SVG or PDF according to the file's name."""
    image = rendered(figure, image_format(path), 150)
    with writing(path) as stream:
        stream.write(image)


@cache
def _font(bold: bool) -> FT2Font:
    """DejaVu Sans at 100 points, for measuring text."""
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    font = FT2Font(os.path.join(matplotlib.get_data_path(), "fonts", "ttf", name))
    font.set_size(100, 72)
    return font


@cache
def _character_width(character: str, bold: bool) -> float:
    """The width of a character at a font size of 1, estimated if the font lacks it."""
    font = _font(bold)
    if not font.get_char_index(ord(character)):
        return 1.15
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 100


def width_of(text: str, size: float, bold: bool = False) -> float:
    """The width of a text in points, at this font size."""
    return 1.03 * size * sum(_character_width(character, bold) for character in text)


def _families(texts: str) -> list[str]:
    """Our font family, and installed families for any characters that it lacks."""
    missing = {c for c in set(texts) if not _font(False).get_char_index(ord(c))}
    families = [_FAMILY]
    for entry in sorted(font_manager.fontManager.ttflist, key=lambda e: (e.name, e.fname)):
        if missing and entry.name not in families and not entry.name.startswith("Last"):
            with suppress(OSError, RuntimeError):
                font = FT2Font(entry.fname)
                if found := {c for c in missing if font.get_char_index(ord(c))}:
                    families.append(entry.name)
                    missing -= found
    if missing:
        warn(
            f"no installed font has {''.join(sorted(missing)[:5])}: the plot shows boxes for such"
            " characters; install a font such as Noto Sans CJK"
        )
    return families


class Line(NamedTuple):
    """A line of text in a box."""

    text: str
    size: float = 8.5
    bold: bool = False
    colour: str = INK

    @property
    def height(self) -> float:
        return self.size * 1.4


PADDING = 5.0


def box_size(lines: Sequence[Line]) -> Point:
    """The width and height of a box around these lines of text, with its padding."""
    width = max(width_of(line.text, line.size, line.bold) for line in lines)
    return width + 2.8 * PADDING, sum(line.height for line in lines) + 2 * PADDING


class Canvas:
    def __init__(self) -> None:
        self._figure = Drawing(facecolor="white")
        self._figure.set_layout_engine("none")
        self._axes = self._figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()

    def text(
        self, x: float, y: float, line: Line, align: str = "left", ground: str | None = None
    ) -> None:
        """Draw a line of text literally, never as a formula. `y` is its vertical middle."""
        self._axes.text(
            x,
            y + 0.36 * line.size,
            one_line(line.text),
            fontsize=line.size,
            fontweight="bold" if line.bold else "normal",
            color=line.colour,
            ha=align,
            va="baseline",
            parse_math=False,
            usetex=False,
            bbox={"facecolor": ground, "linewidth": 0, "pad": 1} if ground else None,
            zorder=5,
        )

    def box(self, x: float, y: float, width: float, lines: Sequence[Line], fill: str) -> None:
        """Draw a box of text with its top left corner at (`x`, `y`)."""
        height = box_size(lines)[1]
        outline = FancyBboxPatch((x, y), width, height, boxstyle="round,pad=0,rounding_size=3")
        outline.set(facecolor=fill, edgecolor=LINE, linewidth=0.6, zorder=3)
        self._axes.add_artist(outline)
        y += PADDING
        for line in lines:
            self.text(x + 1.4 * PADDING, y + line.height / 2, line)
            y += line.height

    def lines(
        self, paths: Sequence[Sequence[Point]], colour: str = LINE, width: float = 0.8
    ) -> None:
        """Draw a line through the points of each path."""
        drawn = LineCollection(paths, colors=colour, linewidths=width, zorder=1)
        self._axes.add_collection(drawn, autolim=False)

    def shapes(self, outlines: Sequence[Sequence[Point]], **style: Any) -> None:
        """Draw a polygon for each outline. `style` is passed to matplotlib."""
        self._axes.add_collection(PolyCollection(outlines, **style), autolim=False)

    def arrowhead(self, tip: Point, dx: int, dy: int, colour: str, hollow: bool = False) -> None:
        """Draw an arrowhead that points along (`dx`, `dy`). A hollow one marks a supertype."""
        (x, y), (length, half) = tip, (8, 4.5) if hollow else (5.5, 2.4)
        x, y = x - dx * length, y - dy * length
        head = Polygon([tip, (x - dy * half, y - dx * half), (x + dy * half, y + dx * half)])
        head.set(facecolor="white" if hollow else colour, edgecolor=colour, linewidth=0.8, zorder=4)
        self._axes.add_artist(head)

    def finish(self, width: float, height: float, margin: float = 12) -> Figure:
        """The finished figure, cropped to `width` and `height` plus a margin."""
        self._figure.set_size_inches((width + 2 * margin) / 72, (height + 2 * margin) / 72)
        self._axes.set(xlim=(-margin, width + margin), ylim=(height + margin, -margin))
        families = _families("".join(text.get_text() for text in self._axes.texts))
        for text in self._axes.texts:
            text.set_fontfamily([*families, "sans-serif"])
        return self._figure
