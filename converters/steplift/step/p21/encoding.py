"""From bytes to text. Part 21 asks for ASCII, but exporters write what their system uses.

The whole file is decoded before it is parsed, so a second byte of 0x5C is never a backslash.
"""

import codecs
import re
from collections.abc import Callable
from itertools import islice

from steplift.base.errors import StepliftError
from steplift.base.text import marked_encoding

Doubts = list[tuple[int | None, str]]

_HIGH = re.compile(rb"[\x80-\xff]")
# With the neighbours that tell letters in a Latin word from a word in another script.
_RUN = re.compile(rb"[\x00-\x7f]?(?:[\x80-\xff]++[\x40-\x7e]?){1,200}")
_THIRD_EDITION = re.compile(rb"'[\r\n]*4[\r\n]*;[\r\n]*[123][\r\n]*'")
_CUT_CHARACTER = re.compile(rb"(?<=[\x80-\xff])(?>[\r\n]++[\x80-\xbf]++)++")
_WIDER = {"gb2312": "gbk", "shift_jis": "cp932"}
"""Windows writes these supersets under the older names."""


def decode_exchange(data: bytes, file: str, encoding: str | None) -> tuple[str, Doubts]:
    """The text, and what the user should be told of it. A byte-order mark overrules `encoding`."""
    given = codec(encoding) if encoding else None
    if marked := marked_encoding(data):
        name = marked.removesuffix("-sig").upper()
        cause = f"the file is saved as {name} with a byte-order mark or wide characters"
        text = decoded(data, marked, file)
        known = given and given.startswith(marked[:5])
        return text, [] if known else [
            (1, f"{cause}, which Part 21 does not allow. It was read anyway")
        ]
    if given:
        return decoded(data, given, file), []
    if data.isascii():
        return data.decode("ascii"), []
    first = _HIGH.search(data)
    assert first
    line = data.count(b"\n", 0, first.start()) + 1
    try:
        text = _utf8(data)
    except UnicodeDecodeError:
        guess, text = _guessed(data)
        sample = text.split("\n", line)[line - 1]
        start = next(i for i, character in enumerate(sample) if not character.isascii())
        shown = sample[max(sample.rfind("'", 0, start) + 1, start - 15) : start + 15].split("'")[0]
        cause = f"the text is not UTF-8, so steplift guessed {guess}, which gives {shown!r}"
        return text, [(line, f"{cause}; if that is wrong, name the encoding with --encoding")]
    if _THIRD_EDITION.search(data, 0, 1 << 16):
        return text, []
    return text, [
        (line, "text that is not ASCII was read as UTF-8; if that is wrong, give --encoding")
    ]


def codec(encoding: str) -> str:
    """Python's name for a text encoding, or an error."""
    try:
        name = codecs.lookup(encoding).name
        "a".encode(name)
    except (LookupError, ValueError):
        name = None
    if name in (None, "unicode-escape", "raw-unicode-escape", "idna", "punycode", "utf-7"):
        cause = (
            f"unknown encoding {encoding!r}; usual ones are utf-8, cp1251, cp1252, gbk, shift_jis"
        )
        raise StepliftError(cause)
    assert name
    return _WIDER.get(name, name)


def _utf8(data: bytes) -> str:
    """Decode UTF-8, rejoining any character that a line break has split."""

    def mended(cut: re.Match[bytes]) -> bytes:
        """The matched bytes with their line breaks moved to the end."""
        return bytes(sorted(cut[0], key=b"\r\n".__contains__))

    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return _CUT_CHARACTER.sub(mended, data).decode("utf-8")


def decoded(data: bytes, encoding: str, file: str) -> str:
    """Decode the data. An invalid byte is an error that gives its line."""
    try:
        return _utf8(data) if encoding == "utf-8" else data.decode(encoding)
    except UnicodeDecodeError as error:
        data = error.object if encoding == "utf-8" else data
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"the byte 0x{data[error.start]:02X} is not valid {encoding.removesuffix('-sig')}"
        raise StepliftError(
            f"{cause}; name the right encoding with --encoding", file, line
        ) from None


def _guessed(data: bytes) -> tuple[str, str]:
    """The code page under which the raw bytes look most like words, and the text."""
    runs = {match[0] for match in islice(_RUN.finditer(data), 2000)}

    def score(encoding: str) -> float:
        return sum(_SCORERS[encoding](run.decode(encoding, "replace")) for run in sorted(runs))

    for encoding in sorted(_SCORERS, key=score, reverse=True):
        try:
            return {"cp932": "shift_jis"}.get(encoding, encoding), data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return "latin-1", data.decode("latin-1")


# A scorer gives up to about one point for each raw byte that is as usual in its languages.


def _western(run: str) -> float:
    """Score how much a run of text looks like a Western European language."""
    raw = [c for c in run if not c.isascii()]
    usual = sum(c.isalpha() or c in "°±²³µ×Ø®©§€–—’“”½¼¾" for c in raw)
    crowded = len(re.findall(r"(?<=[^\x00-\x7f]{2})[^\x00-\x7f]", run))
    pairs = len(re.findall(r"[^\x00-\x7f]{2}", run))
    return usual - crowded - 0.3 * pairs - 0.5 * (len(raw) - usual)


def _cyrillic(run: str) -> float:
    """Score how much a run of text looks like Russian or Ukrainian."""
    letters = len(re.findall("[А-яЁёІіЇїЄє]", run))
    seldom = len(re.findall("[ЁёІіЇїЄє]", run))
    rare = len(re.findall("[^\x00-\x7fА-яЁёІіЇїЄє№°«»–]", run))
    odd = len(re.findall("[а-яёіїє][А-ЯЁІЇЄ]|[A-Za-z][А-я]|[А-я][A-Za-z]|(?<![А-я])[ЪЫЬъыь]", run))
    vowels = len(re.findall("[аеёиоуыэюяіїє]", run.lower()))
    unspeakable = letters > 3 and not 0.15 < vowels / letters < 0.7
    return (0.6 if unspeakable else 0.95) * letters - 0.3 * seldom - rare - 1.5 * odd


def _ideographic(encoding: str, usual: Callable[[bytes], float]) -> Callable[[str], float]:
    """A scorer that sums `usual` over the encoded bytes of a run's non-ASCII characters."""

    def score(run: str) -> float:
        raw = (c for c in run if not c.isascii())
        return sum(-2 if c == "\ufffd" else usual(c.encode(encoding, "replace")) for c in raw)

    return score


def _chinese(code: bytes) -> float:
    """Score a GBK character. Those in the first level of GB 2312 are commonest, and score most."""
    if len(code) < 2 or code[1] < 0xA1:
        return -0.5
    return 1.85 if 0xB0 <= code[0] <= 0xD7 else 1.2 if 0xA1 <= code[0] <= 0xA3 else 0.3


def _japanese(code: bytes) -> float:
    """Score a Shift JIS character: kana most, then common kanji. One byte is a half-width kana."""
    if len(code) < 2:
        return 0.5
    return 1.9 if 0x82 <= code[0] <= 0x83 else 1.4 if code[0] <= 0x98 else 0.2


_SCORERS: dict[str, Callable[[str], float]] = {
    "cp1252": _western,
    "cp1251": _cyrillic,
    "gbk": _ideographic("gbk", _chinese),
    "cp932": _ideographic("cp932", _japanese),
}
