"""Small XML files for tests."""

import warnings

import steplift

AP239 = "https://standards.iso.org/iso/ts/10303/-4439/ed-2/tech/xml-schema/domain_model"
AP242 = "https://standards.iso.org/iso/ts/10303/-4442/ed-4/tech/xml-schema/domain_model"


def document(*objects, namespace=AP239):
    """A whole file. Each object has a line, and the first is on line 3."""
    root = f'<n0:Uos xmlns:n0="{namespace}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
    return "\n".join([root, "<Header/><DataContainer>", *objects, "</DataContainer></n0:Uos>"])


def save(path, *objects, namespace=AP239):
    path.write_text(document(*objects, namespace=namespace), "utf-8")
    return path


def node(tag, uid, *content):
    """`tag` may be followed by a blank and a type."""
    tag, _, entity = tag.partition(" ")
    typed = f' xsi:type="n0:{entity} "' if entity else ""
    return f'<{tag} uid="{uid}"{typed}>{"".join(content)}</{tag}>'


def wrap(tags, *content):
    text = "".join(map(str, content))
    for tag in reversed(tags.split("/")):
        text = f"<{tag}>{text}</{tag}>"
    return text


def ref(tag, uid):
    return f'<{tag} uidRef="{uid}"/>'


def plain(text):
    return f'<Id id="{text}"/>'


def product(name, *content, tag="Part", view="", id_=""):
    """A part or an individual, with `content` in its view, whose uid is `name`."""
    views = wrap("Views", node(f"{tag}View {view}".strip(), name, *content))
    version = node(f"{tag}Version", f"{name}-v", plain("A"), views)
    return node(tag, f"{name}-p", id_ or plain(name), wrap("Versions", version))


def individual(name, *content, id_=""):
    return product(name, *content, tag="IndividualPart", id_=id_)


def unit(name, prefix=""):
    prefix = wrap("Prefix/ClassString", prefix) if prefix else ""
    return node("Unit", name, wrap("Name/ClassString", name), prefix)


def number(uid, value, unit, name="", tag="PropertyValue"):
    name = wrap("Name/CharacterString", name) if name else ""
    return node(
        f"{tag} NumericalValue", uid, name, ref("Unit", unit), wrap("ValueComponent", value)
    )


def assigned(uid, *values, date=""):
    if date:
        role = wrap("Role/ClassString", "reading date")
        date = node("DateTimeAssignment", f"{uid}-d", role, wrap("AssignedDate", date))
    return node("PropertyValueAssignment", uid, date, wrap("AssignedPropertyValues", *values))


def effective(uid, effectivity, indication="true"):
    content = ref("AssignedEffectivity", effectivity), wrap("EffectivityIndication", indication)
    return node("EffectivityAssignment", uid, *content)


def told(work):
    """The result of some work, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", steplift.StepliftWarning)
        result = work()
    return result, "\n".join(str(one.message) for one in caught)


def rows(source, name, *columns, **params):
    table = told(lambda: steplift.query(source, name=name, params=params))[0]
    found = [dict(zip(table.variables, row, strict=True)) for row in table.rows]
    return sorted(tuple(row[c].value if row[c] else "" for c in columns) for row in found)
