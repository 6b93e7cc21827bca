"""Small schemas to map between, and views written out as text."""

import warnings
from functools import cache

from steplift.step.catalog import builtin
from steplift.step.express import compile_text
from steplift.step.mapping import map_to_arm
from steplift.step.mapping.engine import run
from steplift.step.mapping.parser import parse_mapping
from steplift.step.p21.writer import spelled
from tests.support import exchange_text, parse_population

MIM = """SCHEMA toy_mim;
TYPE size = REAL; END_TYPE;
TYPE positive_size = size; END_TYPE;
TYPE weight = REAL; END_TYPE;
TYPE words = STRING; END_TYPE;
TYPE amount = SELECT (size, positive_size, weight, words); END_TYPE;
TYPE shade = ENUMERATION OF (light_red, blue); END_TYPE;
TYPE tagged = EXTENSIBLE SELECT (thing); END_TYPE;
TYPE more_tagged = SELECT BASED_ON tagged WITH (link); END_TYPE;
ENTITY thing; name : STRING;
DERIVE nick : STRING := name + '?';
INVERSE tags : SET OF tag FOR items;
END_ENTITY;
ENTITY special SUBTYPE OF (thing); colour : shade; END_ENTITY;
ENTITY measured SUBTYPE OF (thing); quantity : amount; END_ENTITY;
ENTITY tag; word : STRING; items : LIST OF tagged; END_ENTITY;
ENTITY link; source : thing; target : OPTIONAL thing; END_ENTITY;
ENTITY row; cells : ARRAY [1:3] OF OPTIONAL thing; END_ENTITY;
END_SCHEMA;"""

ARM = """SCHEMA toy_arm;
TYPE size = REAL; END_TYPE;
TYPE any_number = NUMBER; END_TYPE;
TYPE any_text = STRING; END_TYPE;
TYPE amount = SELECT (size, any_number, any_text); END_TYPE;
TYPE tone = ENUMERATION OF (light_red, green); END_TYPE;
ENTITY Item; label : STRING; END_ENTITY;
ENTITY Red SUBTYPE OF (Item); END_ENTITY;
ENTITY Toned SUBTYPE OF (Item); colour : tone; END_ENTITY;
ENTITY Sized SUBTYPE OF (Item); quantity : amount; END_ENTITY;
ENTITY Preset SUBTYPE OF (Item); DERIVE SELF\\Item.label : STRING := 'fixed'; END_ENTITY;
ENTITY Note; about : Item; END_ENTITY;
ENTITY Crowd; people : SET OF Item; END_ENTITY;
ENTITY Queue; people : LIST [1:?] OF Item; END_ENTITY;
ENTITY Row; cells : ARRAY [1:3] OF OPTIONAL Item; END_ENTITY;
ENTITY Remarks; notes : SET OF Note; END_ENTITY;
ENTITY Flag; raised : BOOLEAN; END_ENTITY;
END_SCHEMA;"""

ITEM = "ENTITY Item: thing; label: thing.name; END_ENTITY;\n"


@cache
def toy_schemas():
    return compile_text(MIM), compile_text(ARM)


def population(data):
    return parse_population(exchange_text(data, "STEPLIFT_MIM"), "test.stp")


def toy_view(mapping, data):
    return run(population(data), *toy_schemas(), [parse_mapping(mapping, "toy.map")])


def builtin_view(data):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return map_to_arm(population(data), builtin("mim"))[0]


def records(view):
    """Each object as ``KEYWORD(values)``, by number."""
    return {
        number: "+".join(i.form.keywords) + spelled(i.values)
        for number, i in view.instances.items()
    }
