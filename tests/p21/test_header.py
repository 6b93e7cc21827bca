"""The rules of the header and of the sections' parameters; STEP XML."""

import gzip
import zipfile

import pytest

from steplift.base.errors import StepliftError
from steplift.step.p21.header import header_faults
from steplift.step.p21.reader import read_population
from steplift.step.p21.step_xml import is_step_xml
from tests.rdf.helpers import told
from tests.support import parse_population

SOUND = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'4;1');
FILE_NAME('n','',(''),(''),'','','');
FILE_SCHEMA(('ONE { 1 2 }','TWO'));
SCHEMA_POPULATION((('a.stp',$,$)));
FILE_POPULATION('ONE','SECTION_BOUNDARY',('A'));
FILE_POPULATION('TWO','INCLUDE_REFERENCED',$);
SECTION_LANGUAGE($,'eng');
SECTION_LANGUAGE('B','ger');
SECTION_CONTEXT('A',('x'));
!OWN(1);
ENDSEC;
DATA('A',('ONE'));
ENDSEC;
DATA('B',('TWO'));
ENDSEC;
END-ISO-10303-21;
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("HEADER;", "HEADER;SECTION_CONTEXT($,('y'));", 3, "should come before SECTION_CONTEXT"),
        ("'n'", f"'{'n' * 257}'", 4, "FILE_NAME.name has 257 characters, but the limit is 256"),
        ("'TWO'));\nSCH", "'TWO','TWO'));\nSCH", 5, "repeats a name"),
        ("(('a.stp',$,$))", "('a.stp')", 6, "should be a list of lists of strings"),
        ("('ONE','SEC", "('NOPE','SEC", 7, "names the schema 'NOPE', which FILE_SCHEMA lacks"),
        ("('A'));", "('C'));", 7, "names 'C', which is not a DATA section"),
        ("'INCLUDE_REFERENCED',$", "1", 8, "FILE_POPULATION takes 3 values, not 2"),
        ("'B','ger'", "$,'ger'", 10, "repeats SECTION_LANGUAGE"),
        ("!OWN", "OWN", 12, "should be !OWN"),
        ("DATA('B',('TWO'))", "DATA", 16, "section 2 is one of several"),
        ("DATA('B',('TWO'))", "DATA('A',('TWO'))", 16, "as an earlier one does"),
        ("('B',('TWO'))", "('B',('ONE','TWO'))", 16, "a name and one schema"),
        ("('B',('TWO'))", "('B',('NOPE'))", 16, "names the schema 'NOPE'"),
    ],
)
def test_each_fault_has_its_line(old, new, line, cause):
    population, warnings = told(parse_population, SOUND.replace(old, new))
    faults = header_faults(population)
    assert any(at == line and cause in text for at, text in faults), faults
    assert len(warnings) == len(header_faults(population, formal=False))


def test_a_sound_header_has_no_fault():
    assert told(parse_population, SOUND)[1] == []


def test_a_level_too_low_for_the_sections_is_only_a_warning():
    population, (warning,) = told(parse_population, SOUND.replace("4;1", "2;1"))
    assert "allows no named DATA sections" in warning
    assert header_faults(population) == []


DOMAIN_MODEL = '<n0:Uos xmlns:n0="http://standards.iso.org/iso/ts/10303/-4442/ed-3"><Header/>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f'<?xml version="1.0"?>\n<!-- <made> by hand -->\n{DOMAIN_MODEL}', True),
        ('<!DOCTYPE iso_10303_28 [<!ENTITY a "b">]><iso_10303_28 version="1.0">', True),
        ('<doc:model xmlns:doc="urn:oid:1.0.10303.28.2.1.3">', True),
        ('<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/final">', True),
        ('<rdf:RDF xmlns:s="https://standards.iso.org/iso/10303/ontology#">', False),
        ("<html><body>ISO 10303-28</body></html>", False),
        ("<urn:iso:10303> <urn:p> <urn:o> .", False),
        ("", False),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_step_xml_is_told_by_its_start(text, expected, encoding):
    assert is_step_xml(text.encode(encoding)) == expected


@pytest.mark.parametrize("others", [None, "gzip", [], ["a.jt"]])
def test_ifc_xml_is_refused_by_name_packed_or_not(tmp_path, others):
    path, data = tmp_path / "assembly.stpx", b"<ifcXML><header/></ifcXML>"
    path.write_bytes(gzip.compress(data) if others == "gzip" else data)
    if isinstance(others, list):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in others:
                archive.writestr(name, SOUND)
            archive.writestr("assembly.stpx", data)
    with pytest.raises(StepliftError, match="ifcXML and other"):
        read_population(path)
