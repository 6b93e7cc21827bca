"""Parsing entities and subtype constraints (ISO 10303-11, 9.2 and 9.7)."""

from collections.abc import Callable

from steplift.step.express.data_types import TypeParser
from steplift.step.express.syntax import (
    AttributeName,
    AttributeSyntax,
    CombinationSyntax,
    ConstraintSyntax,
    EntitySyntax,
)
from steplift.step.express.types import TypeName

_Term = CombinationSyntax | TypeName


class EntityParser(TypeParser):
    def entity_declaration(self) -> EntitySyntax:
        self.expect("ENTITY")
        name = self.placed_name()
        abstract, expression = self.accept("ABSTRACT"), None
        if self.accept("SUPERTYPE") and (self.kind == "OF" or not abstract):
            self.expect("OF", "(")
            expression = self.supertype_expression()
            self.expect(")")
        supertypes: tuple[TypeName, ...] = ()
        if self.accept("SUBTYPE"):
            self.expect("OF")
            supertypes = self.bracketed(self.placed_name)
        self.expect(";")
        attributes = self.attributes("explicit")
        if self.accept("DERIVE"):
            attributes += self.attributes("derived")
        if self.accept("INVERSE"):
            attributes += self.attributes("inverse")
        unique: list[tuple[str, tuple[AttributeName, ...]]] = []
        if self.accept("UNIQUE"):
            while self.kind in ("name", "SELF"):
                unique.append((self.rule_label(0), self.separated(self.attribute_name)))
                self.expect(";")
        rules = self.where_clause("END_ENTITY")
        # Unlabelled UNIQUE rules are numbered after the WHERE rules, so that no two share a name.
        labelled = tuple(
            (str(len(rules) + position) if label == "0" else label, names)
            for position, (label, names) in enumerate(unique, 1)
        )
        constraint = ConstraintSyntax(name, abstract, (), expression)
        return EntitySyntax(name, constraint, supertypes, tuple(attributes), labelled, rules)

    def attributes(self, kind: str) -> list[AttributeSyntax]:
        """Parse the attributes of one clause. `kind` is explicit, derived or inverse."""
        attributes: list[AttributeSyntax] = []
        while self.kind in ("name", "SELF"):
            names = self.separated(self.attribute_declaration)
            self.expect(":")
            optional = kind == "explicit" and self.accept("OPTIONAL")
            type_, code, inverts = self.data_type(), None, None
            if kind == "derived":
                self.expect(":=")
                code = self.code()
            elif kind == "inverse":
                self.expect("FOR")
                inverts = self.inverted_attribute()
            self.expect(";")
            attributes += (
                AttributeSyntax(kind, name, redeclares, type_, optional, code, inverts)
                for name, redeclares in names
            )
        return attributes

    def attribute_declaration(self) -> tuple[TypeName, AttributeName | None]:
        """Parse an attribute's name; return it with the attribute it redeclares, if any."""
        attribute = self.attribute_name()
        if attribute.entity is None:
            return attribute.name, None
        return self.placed_name() if self.accept_word("RENAMED") else attribute.name, attribute

    def attribute_name(self) -> AttributeName:
        entity = None
        if self.accept("SELF"):
            self.expect("\\")
            entity = self.placed_name()
            self.expect(".")
        return AttributeName(entity, self.placed_name())

    def inverted_attribute(self) -> AttributeName:
        """Parse the ``attribute`` or ``entity.attribute`` after an inverse attribute's FOR."""
        first = self.placed_name()
        if self.accept("."):
            return AttributeName(first, self.placed_name())
        return AttributeName(None, first)

    def supertype_expression(self) -> _Term:
        self.descend()
        expression = self.joined("ANDOR", lambda: self.joined("AND", self.supertype_term))
        self.ascend()
        return expression

    def joined(self, operator: str, operand: Callable[[], _Term]) -> _Term:
        """Parse operands separated by `operator` as a combination. A lone one is returned as is."""
        operands = self.separated(operand, operator)
        return operands[0] if len(operands) == 1 else CombinationSyntax(operator, operands)

    def supertype_term(self) -> _Term:
        if self.accept("ONEOF"):
            self.descend()
            operands = self.bracketed(self.supertype_expression)
            self.ascend()
            return CombinationSyntax("ONEOF", operands)
        if not self.accept("("):
            return self.placed_name()
        inner = self.supertype_expression()
        self.expect(")")
        return inner

    def subtype_constraint(self) -> ConstraintSyntax:
        self.expect("SUBTYPE_CONSTRAINT")
        self.name()
        self.expect("FOR")
        entity = self.placed_name()
        self.expect(";")
        abstract = self.accept("ABSTRACT")
        if abstract:
            self.expect("SUPERTYPE", ";")
        total_over: tuple[TypeName, ...] = ()
        if self.accept_word("TOTAL_OVER"):
            total_over = self.bracketed(self.placed_name)
            self.expect(";")
        expression = None
        if self.kind != "END_SUBTYPE_CONSTRAINT":
            expression = self.supertype_expression()
            self.expect(";")
        self.expect("END_SUBTYPE_CONSTRAINT", ";")
        return ConstraintSyntax(entity, abstract, total_over, expression)
