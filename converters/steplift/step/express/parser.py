"""Parsing schemas and algorithms (ISO 10303-11, 9.3 to 9.6 and clause 11)."""

from steplift.step.express.entities import EntityParser
from steplift.step.express.syntax import (
    AlgorithmSyntax,
    ChoiceSyntax,
    ConstantSyntax,
    DeclarationSyntax,
    EntitySyntax,
    Interface,
    SchemaSyntax,
)
from steplift.step.express.tokens import TaggedRemark
from steplift.step.express.tree import Algorithm, Expression, Variable
from steplift.step.express.types import TypeName


def parse_schemas(text: str, file: str) -> list[SchemaSyntax]:
    """Every SCHEMA in a text, which must hold at least one."""
    parser = Parser(text, file)
    schemas = [parser.schema_declaration()]
    while parser.kind != "end":
        schemas.append(parser.schema_declaration())
    return schemas


def parse_expression(text: str) -> Expression:
    parser = Parser(text, None)
    expression = parser.expression()
    if parser.kind != "end":
        parser.unexpected("an operator")
    return expression


def parse_algorithm(text: str) -> Algorithm:
    return Parser(text, None).algorithm()[0]


class Parser(EntityParser):
    def __init__(self, text: str, file: str | None) -> None:
        super().__init__(text, file)
        self.schema = SchemaSyntax(TypeName(""), [], [], set(), [], {}, {})
        self.remarks.reverse()

    def schema_declaration(self) -> SchemaSyntax:
        self.expect("SCHEMA")
        self.schema = SchemaSyntax(self.placed_name(), [], [], set(), [], {}, {})
        if not self.accept("string"):
            self.accept("encoded")
        self.expect(";")
        while not self.accept("END_SCHEMA"):
            self.document(None, self.at)
            if self.kind in ("USE", "REFERENCE"):
                self.schema.interfaces.append(self.interface_specification())
            elif self.kind == "SUBTYPE_CONSTRAINT":
                self.schema.constraints.append(self.subtype_constraint())
            elif self.accept("CONSTANT"):
                while not self.accept("END_CONSTANT"):
                    self.declare(self.constant())
                self.expect(";")
            else:
                self.declare(self.declaration())
        self.expect(";")
        self.document(None, self.at if self.kind == "end" else self.at - 1)
        return self.schema

    def interface_specification(self) -> Interface:
        use = self.take().upper() == "USE"
        self.expect("FROM")
        schema = self.placed_name()
        items = self.bracketed(self.interfaced_item) if self.kind == "(" else ()
        self.expect(";")
        return Interface(use, schema, items)

    def interfaced_item(self) -> tuple[TypeName, str]:
        item = self.placed_name()
        return item, (self.name() if self.accept("AS") else item.name).lower()

    def declaration(self) -> DeclarationSyntax:
        if self.kind == "ENTITY":
            return self.entity_declaration()
        if self.kind == "TYPE":
            return self.type_declaration()
        if self.kind not in ("FUNCTION", "PROCEDURE", "RULE"):
            self.unexpected("a declaration or END_SCHEMA")
        return self.algorithm()[1]

    def constant(self) -> ConstantSyntax:
        name = self.placed_name()
        self.expect(":")
        type_ = self.data_type()
        self.expect(":=")
        constant = ConstantSyntax(name, type_, self.code())
        self.expect(";")
        return constant

    def declare(self, declaration: DeclarationSyntax) -> None:
        """Add a declaration to the schema, with its remarks and the outside names that it uses."""
        self.schema.declarations.append(declaration)
        self.document(declaration, self.at - 1)
        outside = [(n, *self.place(t)) for n, t in self.mentions.items() if n not in self.variables]
        if outside:
            self.schema.mentions[declaration.name.name.lower()] = outside
        self.mentions, self.variables = {}, set()

    def document(self, inside: DeclarationSyntax | None, token: int) -> None:
        """File the tagged remarks before `token` under what they refer to (7.1.6.3)."""
        while self.remarks and self.remarks[-1].offset <= self.offsets[token]:
            remark = self.remarks.pop()
            key = self.referent(remark, inside)
            self.schema.docs[key] = f"{self.schema.docs.get(key, '')} {remark.text}".strip()

    def referent(self, remark: TaggedRemark, inside: DeclarationSyntax | None) -> str:
        """The key in `docs` of the declaration or member that a tagged remark describes."""
        if inside and remark.tag in _member_names(inside):
            return f"{inside.name.name.lower()}.{remark.tag}"
        first, _, rest = remark.tag.partition(".")
        return rest if first == self.schema.name.name.lower() else remark.tag

    def algorithm(self) -> tuple[Algorithm, AlgorithmSyntax]:
        """Parse a FUNCTION, PROCEDURE or RULE, and return its tree and its declaration."""
        self.descend()
        start, keyword = self.at, self.take().upper()
        name = self.placed_name()
        entities: tuple[TypeName, ...] = ()
        parameters: list[Variable] = []
        result = None
        if keyword == "RULE":
            self.expect("FOR")
            entities = self.bracketed(self.placed_name)
        elif self.accept("("):
            parameters = [p for group in self.separated(self.variable_group, ";") for p in group]
            self.expect(")")
        if keyword == "FUNCTION":
            self.expect(":")
            result = self.data_type()
        self.expect(";")
        variables, nested = self.algorithm_head()
        ender = f"END_{keyword}"
        body = self.block("WHERE" if entities else ender)
        rules = self.where_clause(ender)
        self.ascend()
        return (
            Algorithm(name.name.lower(), tuple(parameters), result, variables, nested, body),
            AlgorithmSyntax(name, self.since(start), entities, rules),
        )

    def algorithm_head(self) -> tuple[tuple[Variable, ...], tuple[Algorithm, ...]]:
        variables: list[Variable] = []
        nested: list[Algorithm] = []
        while True:
            if self.kind in ("FUNCTION", "PROCEDURE"):
                nested.append(self.algorithm()[0])
                self.variables.add(nested[-1].name)
            elif self.kind in ("ENTITY", "TYPE"):
                private = self.declaration()
                self.schema.declarations.append(private)
                self.schema.private.add(private.name.name.lower())
            elif self.kind == "SUBTYPE_CONSTRAINT":
                self.schema.constraints.append(self.subtype_constraint())
            elif self.kind in ("CONSTANT", "LOCAL"):
                ender = f"END_{self.take().upper()}"
                while not self.accept(ender):
                    variables += self.variable_group()
                    self.expect(";")
                self.expect(";")
            else:
                return tuple(variables), tuple(nested)

    def variable_group(self) -> list[Variable]:
        """Parse parameters or local variables that share a type: ``a, b : type := value``."""
        by_reference = self.accept("VAR")
        names = self.separated(self.variable)
        self.expect(":")
        type_ = self.data_type()
        initial = self.control(":=")
        return [Variable(name, type_, initial, by_reference) for name in names]


def _member_names(declaration: DeclarationSyntax) -> set[str]:
    """The lower-case names of a declaration's rules, attributes and enumeration items."""
    if isinstance(declaration, ConstantSyntax):
        return set()
    names = [rule.label for rule in declaration.rules]
    if isinstance(declaration, EntitySyntax):
        names += (attribute.name.name for attribute in declaration.attributes)
        names += (label for label, _ in declaration.unique)
    elif isinstance(declaration, ChoiceSyntax) and not declaration.select:
        names += (item.name for item in declaration.listed)
    return {name.lower() for name in names}
