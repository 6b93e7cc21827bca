"""What the modules' named queries say of the example."""

import pytest

from steplift import StepliftWarning
from tests.queries.asking import ask, graph_of, rows
from tests.support import EXAMPLES


@pytest.fixture(scope="module")
def example():
    with graph_of(EXAMPLES / "fleet.stp") as graph:
        yield graph


def test_products(example):
    found = rows(example, "products")
    assert len(found) == 42
    assert {
        "HOT-DRY|hot and dry|defined environment|1",
        "MAN-71|engine change manual|document|1",
        "ESN-7002|turbofan|individual|2",
        "OBS-2023-07|desert trial|observed environment|1",
        "PY-100|pylon|part|1",
        "C-PUMP|centrifugal pump|product|1",
        "ENG-L|left engine|slot|5",
    } <= set(found)


def test_files_inherit_the_properties_of_their_document(example):
    assert rows(example, "document-properties") == [
        "|||py-100.stp|document format|data format|ISO 10303-242||own",
        "MAN-71|C|digital||document format|character code|UTF-8||own",
        "MAN-71|C|digital||document format|data format|PDF/A-2||own",
        "MAN-71|C|digital|man-71-installation.pdf|document format|character code|UTF-8||inherited",
        "MAN-71|C|digital|man-71-installation.pdf|document format|data format|PDF/A-2||inherited",
        "MAN-71|C|digital|man-71-installation.pdf|document size|file size|6.25|megabyte|own",
        "MAN-71|C|digital|man-71-removal.pdf|document format|character code|UTF-8||inherited",
        "MAN-71|C|digital|man-71-removal.pdf|document format|data format|PDF/A-2||inherited",
        "MAN-71|C|digital|man-71-removal.pdf|document size|file size|4.5|megabyte|own",
        "MAN-71|C|printed||document size|page count|212|page|own",
        "MAN-71|C|printed|man-71 binder|document size|page count|212|page|inherited",
    ]


def test_possessions(example):
    assert rows(example, "possessions") == [
        "CPL-7|coupling|mass||about 5 kg||4.9|5.1|kilogram||",
        "P-210|pump|mass||180 to 200 kg||180|200|kilogram||centrifugal pump",
        "RUN-1|morning run of P-210|mass|total mass moved|28000 kg|28000|||kilogram||",
        "V-210|pressure vessel|pressure|maximum working pressure|16 bar|16|||bar||",
    ]


def test_the_desert_trial_was_too_hot(example):
    observed = "observed aspect item property value unit"
    assert rows(example, "environments", observed) == [
        "OBS-2023-07|terrain|F-007|runway surface|gravel|",
        "OBS-2023-07|weather|MSN-103|air temperature|51.5|degree celsius",
        "OBS-2023-07|weather|MSN-103|relative humidity|6|per cent",
    ]
    defined = "defined defined_value defined_lower defined_upper within"
    assert rows(example, "environments", defined) == [
        "HOT-DRY|gravel|||yes",
        "HOT-DRY||25|49|no",
        "HOT-DRY||3|20|yes",
    ]


def test_exposure(example):
    conditions = ["air temperature|51.5", "relative humidity|6", "runway surface|gravel"]
    assert rows(example, "exposure", "item activity condition value") == [
        f"{item}|F-007|{condition}"
        for item in ("ESN-7005", "ESN-7006", "POD-31")
        for condition in conditions
    ]
    assert rows(example, "exposure", "unit", item="POD-31") == ["degree celsius", "per cent", ""]


def test_involvement(example):
    aircraft = [101, 102, 103, 101, 103, 102, 103, 101, 102]
    assert rows(example, "involvement", "level activity role kind id") == [
        "individual|DRAIN-1|supervisor|organization|OPR",
        *(f"individual|F-00{n}|aircraft|product|MSN-{msn}" for n, msn in enumerate(aircraft, 1)),
        "individual|RUN-1|operator|person|",
        "individual|RUN-1|performer|product|P-210",
        "individual|RUN-1|source|product|V-210",
        "class|C-PUMPING|performer|class|C-PUMP",
    ]
    assert rows(example, "involvement", "name", activity_id="RUN-1") == [
        "Placeholder, watch engineer at Example Survey Operator",
        "pump",
        "pressure vessel",
    ]


def test_structure(example):
    assert rows(example, "structure", "level subject relation object") == [
        "individual|DRAIN-1|is composed of|FILTER-1",
        "individual|DRAIN-1|is composed of|RUN-1",
        "individual|HULL-40|is composed of|SKID-2",
        "individual|J-1|is made with|CPL-7",
        "individual|P-210|is a member of|C-PUMP",
        "individual|RUN-1|is a member of|C-PUMPING",
        "individual|RUN-1|is connected to|FILTER-1",
        "individual|SKID-2|is a member of|C-SKID",
        "individual|SKID-2|is composed of|P-210",
        "individual|SKID-2|is composed of|V-210",
        "individual|V-210|contains|STR-3",
        "individual|V-210|is a member of|C-VESSEL",
        "individual|V-210|is connected to|P-210",
        "class|C-DRAINING|is composed of|C-PUMPING",
        "class|C-SKID|is composed of|C-PUMP",
        "class|C-VESSEL|is connected to|C-PUMP",
    ]


def test_assembly_tree(example):
    assert rows(example, "assembly-tree") == [
        "PY-100|1|BOLT-M8|bolt|U4||12|12|each",
        "PY-100|1|PY-110|beam|U1||1|1|each",
        "PY-100|1|PY-120|release unit|U2|front|1|1|each",
        "PY-100|2|BOLT-M8|bolt|U6||4|4|each",
        "PY-100|2|PY-121|hook|U5||2|2|each",
        "PY-100|1|PY-120|release unit|U3|rear|1|1|each",
        "PY-100|2|BOLT-M8|bolt|U6||4|4|each",
        "PY-100|2|PY-121|hook|U5||2|2|each",
    ]


def test_bill_of_materials(example):
    assert rows(example, "bill-of-materials") == [
        "PY-100|BOLT-M8|bolt|part|20|each",
        "PY-100|PY-110|beam|part|1|each",
        "PY-100|PY-120|release unit|assembly|2|each",
        "PY-100|PY-121|hook|part|4|each",
    ]


def test_a_possession_with_no_class_id_still_shows_its_quantity(tmp_path):
    data = """#1=ACTIVITY_METHOD('pumping',$,$,'drain'); #2=INDIVIDUAL_ACTIVITY('run','run',$,#1);
        #3=PHYSICAL_QUANTITY_INSTANCE('q','mass',$,$,'5 kg',$);
        #4=POSSESSION_OF_PROPERTY($,*,$,#2,#3);
        #5=INDIVIDUAL_INVOLVEMENT_IN_ACTIVITY(#2,(#4),'result');"""
    with pytest.warns(StepliftWarning):
        assert ask(tmp_path, data, "involvement", "kind name") == ["property|5 kg"]
