"""Small AP242 files, put together part by part."""

import warnings

import steplift
from tests.support import exchange_text

AP242 = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF"
PIECES, METRE, CONTEXT = "#5", "#6", "#7"


class Design:
    def __init__(self):
        self.lines = [
            "APPLICATION_CONTEXT('')",
            "PRODUCT_CONTEXT('',#1,'')",
            "PRODUCT_DEFINITION_CONTEXT('',#1,'')",
            "DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)",
            "CONTEXT_DEPENDENT_UNIT(#4,'each')",
            "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.))",
            "REPRESENTATION_CONTEXT('','')",
        ]
        self.products, self.versions, self.views, self.sections = {}, {}, {}, ""

    def add(self, record):
        self.lines.append(record)
        return f"#{len(self.lines)}"

    def view(self, name):
        """That of ``ID`` or ``ID/version``. An instance's name stands for itself."""
        if name.startswith("#"):
            return name
        id_, _, version = name.partition("/")
        if id_ not in self.products:
            self.products[id_] = self.add(f"PRODUCT('{id_}','',$,(#2))")
        if name not in self.views:
            self.versions[name] = self.add(
                f"PRODUCT_DEFINITION_FORMATION('{version}',$,{self.products[id_]})"
            )
            self.views[name] = self.add(f"PRODUCT_DEFINITION('design',$,{self.versions[name]},#3)")
        return self.views[name]

    def use(self, assembly, component, quantity=None, unit=PIECES, kind=None, name=""):
        ends = f"'u{len(self.lines)}','{name}',$,{self.view(assembly)},{self.view(component)},$"
        if quantity is None:
            return self.add(f"{kind or 'NEXT_ASSEMBLY_USAGE_OCCURRENCE'}({ends})")
        value = quantity if isinstance(quantity, str) else f"COUNT_MEASURE({quantity})"
        measure = self.add(f"MEASURE_WITH_UNIT({value},{unit})")
        return self.add(f"QUANTIFIED_ASSEMBLY_COMPONENT_USAGE({ends},{measure})")

    def uses(self, text):
        """``A>B A>C``"""
        for pair in text.split():
            self.use(*pair.split(">"))
        return self

    def serials(self, usage, first, last):
        return self.add(
            f"(EFFECTIVITY('')PRODUCT_DEFINITION_EFFECTIVITY({usage})"
            f"SERIAL_NUMBERED_EFFECTIVITY('{first}','{last}'))"
        )

    def refer(self, name, file):
        kind = self.add("DOCUMENT_TYPE('')")
        document = self.add(f"DOCUMENT_FILE('{file}','',$,{kind},'',$)")
        self.add(f"DOCUMENT_REPRESENTATION_TYPE('digital',{document})")
        self.add(f"APPLIED_DOCUMENT_REFERENCE({document},'',({self.view(name)}))")
        return self

    def attribute(self, holder, name, *items, context=CONTEXT):
        property_ = self.add(f"PROPERTY_DEFINITION('{name}',$,{self.view(holder)})")
        listed = ",".join(item if item[0] == "#" else self.add(item) for item in items)
        representation = self.add(f"REPRESENTATION('',({listed}),{context})")
        self.add(f"PROPERTY_DEFINITION_REPRESENTATION({property_},{representation})")
        return property_

    def save(self, path):
        data = "\n".join(f"#{number}={line};" for number, line in enumerate(self.lines, 1))
        path.parent.mkdir(parents=True, exist_ok=True)
        text = exchange_text(data, AP242).replace("DATA;", f"{self.sections}DATA;", 1)
        path.write_text(text.replace("'2;1'", "'4;2'") if self.sections else text)
        return path


def asked(sources, name, columns, **params):
    """The rows, each as its cells joined by bars, and all the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", steplift.StepliftWarning)
        table = steplift.query(sources, name=name, params=params)
    wanted = [table.variables.index(column) for column in columns.split()]
    rows = ["|".join(row[n].value if row[n] else "" for n in wanted) for row in table.rows]
    return rows, "\n".join(str(one.message) for one in caught)


def bill(sources, columns="assembly id quantity"):
    return asked(sources, "bill-of-materials", columns)
