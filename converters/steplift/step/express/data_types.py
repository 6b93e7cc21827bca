"""Parsing data types and TYPE declarations (ISO 10303-11, clause 8 and 9.1)."""

from steplift.step.express import tree
from steplift.step.express.statements import StatementParser
from steplift.step.express.syntax import ChoiceSyntax, Clause, DefinedSyntax
from steplift.step.express.types import Aggregate, Bound, Generic, Simple, Type, TypeName


class TypeParser(StatementParser):
    def placed_name(self) -> TypeName:
        """Parse a name, and return it with its line and column."""
        place = self.place()
        return TypeName(self.name(), *place)

    def data_type(self) -> Type:
        kind = self.kind
        if kind in ("SET", "LIST", "BAG", "ARRAY", "AGGREGATE"):
            return self.aggregation_type()
        if self.accept("GENERIC") or self.accept_word("GENERIC_ENTITY"):
            self.type_label()
            return Generic(entity=kind == "name")
        if kind == "name":
            return self.placed_name()
        if kind not in ("STRING", "BINARY", "REAL", "INTEGER", "NUMBER", "BOOLEAN", "LOGICAL"):
            self.unexpected("a type")
        self.at += 1
        if kind in ("STRING", "BINARY", "REAL") and self.accept("("):
            width = self.bound()
            self.expect(")")
            # A REAL's precision is a least number of digits, which every value can be given.
            if kind != "REAL":
                return Simple(kind, width, self.accept("FIXED"))
        return Simple(kind)

    def type_label(self) -> None:
        """Skip an optional ``: label`` after GENERIC or AGGREGATE."""
        if self.accept(":"):
            self.name()

    def aggregation_type(self) -> Aggregate:
        self.descend()
        kind = self.take().upper()
        lower: Bound = None
        upper: Bound = None
        if kind == "AGGREGATE":
            self.type_label()
        elif self.accept("["):
            lower = self.bound()
            self.expect(":")
            upper = self.bound()
            self.expect("]")
        self.expect("OF")
        optional, unique = self.accept("OPTIONAL"), self.accept("UNIQUE")
        aggregate = Aggregate(kind, lower, upper, self.data_type(), unique, optional)
        self.ascend()
        return aggregate

    def bound(self) -> Bound:
        """Parse a bound or width: an integer, None for ``?``, or else the expression's code."""
        code = self.code()
        match code.tree:
            case tree.Indeterminate():
                return None
            case tree.Number(int(value)):
                return value
            case tree.Unary("-", tree.Number(int(value))):
                return -value
        return code

    def type_declaration(self) -> DefinedSyntax | ChoiceSyntax:
        self.expect("TYPE")
        name = self.placed_name()
        self.expect("=")
        extensible = self.kinds[self.at + 1] != ";" and self.accept_word("EXTENSIBLE")
        if extensible:
            self.accept_word("GENERIC_ENTITY")
        if self.kind not in ("SELECT", "ENUMERATION"):
            if extensible:
                self.unexpected("SELECT or ENUMERATION")
            return DefinedSyntax(name, self.data_type(), self.type_tail())
        select = self.take().upper() == "SELECT"
        base = self.placed_name() if self.accept_word("BASED_ON") else None
        if base:
            has_list = self.accept_word("WITH")
        else:
            has_list = self.kind == "(" if select else self.accept("OF")
        if not (has_list or base or extensible):
            self.unexpected("'('" if select else "OF")
        listed = self.bracketed(self.placed_name) if has_list else ()
        return ChoiceSyntax(name, select, extensible, base, listed, self.type_tail())

    def type_tail(self) -> tuple[Clause, ...]:
        """Parse the end of a TYPE declaration, and return its WHERE rules."""
        self.expect(";")
        return self.where_clause("END_TYPE")

    def where_clause(self, ender: str) -> tuple[Clause, ...]:
        """Any WHERE clause, and the end of its declaration."""
        rules: list[Clause] = []
        if self.accept("WHERE"):
            while self.kind != ender:
                rules.append(Clause(self.rule_label(len(rules) + 1), self.code()))
                self.expect(";")
        self.expect(ender, ";")
        return tuple(rules)

    def rule_label(self, position: int) -> str:
        """Parse a rule's ``label :``. A rule with none is labelled by `position`."""
        if self.kinds[self.at + 1] != ":":
            return str(position)
        label = self.name()
        self.expect(":")
        return label
