"""Files as people save, pack and name them."""

import gzip
import io
import zipfile

import pytest

from steplift.base.errors import StepliftError
from steplift.sources.finding import expand
from steplift.step.p21.reader import read_population
from tests.rdf.helpers import told
from tests.support import exchange_text

TEXT = exchange_text("#1=A('x');\n#2=A('Größe');")


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name.replace("_", "."), data)
    return content.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        path = tmp_path / "детали 1.step"
        path.write_bytes(data)
        return told(read_population, path, **options)

    return read


SAVED = {
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    **{
        name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "zip": zipped(a_stp=TEXT),
    "zip with a note": zipped(readme_txt="hello", a_stp=TEXT),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_gives_the_same_instances(read, way):
    instances = read(SAVED[way])[0].instances.values()
    assert [(i.line, i.values) for i in instances] == [(8, ("x",)), (9, ("Größe",))]


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *(
            ("cp1251", text)
            for text in ("Корпус", "Болт М8", "ВАЛ", "Гайка", "Крышка левая", "Ось")
        ),
        *(("cp1252", text) for text in ("Größe", "pièce", "Ø12 90°", "Extrusão", "Gehäuse", "Öl")),
        *(("gbk", text) for text in ("零件", "装配体1", "螺栓", "外壳", "轴承座", "默认")),
        *(
            ("shift_jis", text)
            for text in ("ソフト表", "部品1", "ボルト", "押し出し", "ﾎﾞｽ - 押し出し1")
        ),
    ],
)
def test_a_guess_is_named_in_a_warning(read, encoding, text):
    population, (warning,) = read(exchange_text(f"#1=A('{text}');").encode(encoding))
    assert population.instances[1].values == (text,)
    assert f":8: the text is not UTF-8, so steplift guessed {encoding}" in warning
    assert "--encoding" in warning


@pytest.mark.parametrize(("encoding", "text"), [("shift_jis", "ソS表"), ("gbk", "乗S乗")])
def test_a_second_byte_of_5c_is_no_escape(read, encoding, text):
    assert text.encode(encoding).endswith(b"\\")
    population, warnings = read(
        exchange_text(f"#1=A('{text}',1);").encode(encoding), encoding=encoding
    )
    assert (population.instances[1].values, warnings) == ((text, 1), [])


@pytest.mark.parametrize(
    ("data", "encoding", "cause"),
    [
        (TEXT.encode("cp1252"), "utf-8", ":9: the byte 0xF6 is not valid utf-8"),
        (TEXT.encode(), "klingon", "unknown encoding"),
        (TEXT.encode(), "zlib", "unknown encoding"),
        (SAVED["gzip"][:-20], None, "truncated gzip"),
        (SAVED["zip"][:-20], None, "truncated or encrypted zip"),
        (zipped(a_stp=TEXT, b_stp=TEXT), None, "holds 2 files"),
        (zipped(), None, "holds 0 files"),
        (bytes(range(256)), None, "not a STEP file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, data, encoding, cause):
    with pytest.raises(StepliftError, match=cause):
        read(data, encoding=encoding)


def test_a_bomb_is_refused(read):
    zeros = bytes(40 * 2**20)
    for packed in (gzip.compress(zeros), zipped(a_stp=zeros)):
        with pytest.raises(StepliftError, match="unpacks to more than the limit"):
            read(packed)


def test_folders(tmp_path):
    for name in ("b.STEP", "sub/a.stp.gz", "notes.txt", ".git/c.stp", "._b.stp"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [source.name for source in expand([str(tmp_path)])] == [
        str(tmp_path / n) for n in ("b.STEP", "sub/a.stp.gz")
    ]
    (tmp_path / "empty").mkdir()
    with pytest.raises(StepliftError, match="no STEP file"):
        expand([str(tmp_path / "empty")])
