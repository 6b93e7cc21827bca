"""What the tests of lifting and lowering share."""

import warnings
from decimal import Decimal

import pyoxigraph

from steplift.step.express.model import underlying
from steplift.step.p21.population import Real, Typed
from steplift.vocabulary import PREFIXES

LONG_FORMS = {
    "AUTOMOTIVE_DESIGN": "ap214e3",
    "CONFIG_CONTROL_DESIGN": "ap203",
    "AP203_CONFIGURATION": "ap203e2",
    "AP242": "ap242",
    "IFC2X3": "ifc2x3",
    "IFC4": "ifc4",
}


def long_form(shared, population):
    declared = population.schema_names[0].upper()
    name = next((form for start, form in LONG_FORMS.items() if declared.startswith(start)), "ap242")
    return shared / "schemas" / "long-forms" / f"{name}.exp"


def exact(value):
    """A value that equals another only if their types and all their digits do."""
    if type(value) is tuple:
        return ("list", *map(exact, value))
    if type(value) is Typed:
        return ("typed", value.keyword, exact(value.value))
    if isinstance(value, float):
        return ("real", Decimal(value.text if type(value) is Real else repr(value)))
    return (type(value).__name__, value)


def differences(first, second, schema=None):
    """Where two populations differ, other than in the order inside a SET of `schema`."""
    found = [
        name
        for name in ("header", "anchors", "references", "sections")
        if repr(getattr(first, name)) != repr(getattr(second, name))
    ]
    found += sorted(first.instances.keys() ^ second.instances.keys())
    for number in first.instances.keys() & second.instances.keys():
        one, other = first.instances[number], second.instances[number]
        if one.form != other.form:
            found.append((one, other))
            continue
        for position, (a, b) in enumerate(zip(one.values, other.values, strict=True)):
            a, b = exact(a), exact(b)
            if a != b:
                slot = schema and schema.layout(*one.form).slots[position]
                is_set = slot and getattr(underlying(slot.attribute.type), "kind", "") == "SET"
                if not is_set or sorted(map(repr, a)) != sorted(map(repr, b)):
                    found.append((one, other))
    return found


def told(function, *arguments, **options):
    """The result of a call, and its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, [str(warning.message) for warning in caught]


THIRD_EDITION = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION(('two sections'),'4;2');
FILE_NAME('a.stp','2025-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('S'));
SECTION_LANGUAGE($,'eng');
ENDSEC;
ANCHOR;
<slot>=#1{note:'first'}{Seen:(<b.stp#x>,2)};
<far>=<https://example.org/far>;
ENDSEC;
REFERENCE;
#9=<parts/b 1.stp#x>;
@4=<https://example.org/v#4>;
ENDSEC;
DATA('one',('S'));
#2=A(#9,@4,#INCH);
ENDSEC;
DATA('two',('S'));
#1=A(#2,1,2);
ENDSEC;
END-ISO-10303-21;
"""

SHOP = """SCHEMA shop;
TYPE label = STRING; END_TYPE;
TYPE maybe = LOGICAL; END_TYPE;
TYPE size = REAL; END_TYPE;
TYPE long_size = size; END_TYPE;
TYPE sizes = SET OF size; END_TYPE;
TYPE colour = ENUMERATION OF (red, green); END_TYPE;
TYPE anything = SELECT (label, maybe, long_size, sizes, colour, thing); END_TYPE;
ENTITY thing; name : label; END_ENTITY;
ENTITY tool SUBTYPE OF (thing); SELF\\thing.name RENAMED title : label; END_ENTITY;
ENTITY nameless SUBTYPE OF (thing); DERIVE SELF\\thing.name : label := 'none'; END_ENTITY;
ENTITY box SUBTYPE OF (thing);
  width : REAL;
DERIVE
  area : REAL := width * width;
  lid : thing := thing('lid');
END_ENTITY;
ENTITY kit; parts : SET OF thing; spares : OPTIONAL SET OF anything; END_ENTITY;
ENTITY big_kit SUBTYPE OF (kit); SELF\\kit.spares RENAMED extras : SET OF anything; END_ENTITY;
ENTITY note; sure : OPTIONAL LOGICAL; tint : OPTIONAL colour; about : OPTIONAL anything; END_ENTITY;
ENTITY grid; rows : LIST OF ARRAY [1:2] OF OPTIONAL REAL; bits : OPTIONAL BINARY; END_ENTITY;
END_SCHEMA;
"""
NAMES = {**PREFIXES, "s": "https://w3id.org/steplift/schema/shop#"}


def store_of(text):
    """A store of some N-Triples, and the prefixes for it: the empty one is the first file's."""
    store = pyoxigraph.Store()
    store.load(text, pyoxigraph.RdfFormat.N_TRIPLES)
    files = store.query("SELECT ?f { ?f a sl:File ; sl:fileName ?n } ORDER BY ?n", prefixes=NAMES)
    return store, {**NAMES, "": next(files)[0].value + ":"}


def holds(text, pattern):
    store, prefixes = store_of(text)
    return bool(store.query(f"ASK {{ {pattern} }}", prefixes=prefixes))
