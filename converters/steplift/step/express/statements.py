"""Parsing statements (ISO 10303-11, clause 13)."""

from steplift.step.express import tree
from steplift.step.express.expressions import ExpressionParser
from steplift.step.express.tree import Block, Expression, Statement


class StatementParser(ExpressionParser):
    def block(self, *enders: str) -> Block:
        """Statements up to, and not including, one of `enders`."""
        statements: list[Statement] = []
        while self.kind not in enders:
            statements += self.statement(f"a statement or {enders[-1]}")
        return tuple(statements)

    def statement(self, wanted: str = "a statement") -> Block:
        self.descend()
        block: Block = ()
        if self.accept("BEGIN"):
            block = self.block("END")
            self.expect("END")
        elif self.kind != ";":
            block = (self.single_statement(wanted),)
        self.expect(";")
        self.ascend()
        return block

    def single_statement(self, wanted: str) -> Statement:
        if self.kind == "name":
            return self.assignment_or_call()
        if self.accept("IF"):
            return self.if_statement()
        if self.accept("RETURN"):
            return tree.Return(None if self.kind == ";" else self.expression())
        if self.accept("REPEAT"):
            return self.repeat_statement()
        if self.accept("CASE"):
            return self.case_statement()
        if self.accept("ALIAS"):
            return self.alias_statement()
        if self.accept("ESCAPE"):
            return tree.Escape()
        if self.accept("SKIP"):
            return tree.Skip()
        self.unexpected(wanted)

    def assignment_or_call(self) -> Statement:
        name = self.mention()
        if self.kind in ("(", ";"):
            return tree.ProcedureCall(name, self.arguments() if self.kind == "(" else ())
        target = self.qualified(tree.Name(name))
        self.expect(":=")
        return tree.Assign(target, self.expression())

    def if_statement(self) -> tree.If:
        condition = self.expression()
        self.expect("THEN")
        then = self.block("ELSE", "END_IF")
        otherwise = self.block("END_IF") if self.accept("ELSE") else ()
        self.expect("END_IF")
        return tree.If(condition, then, otherwise)

    def repeat_statement(self) -> tree.RepeatStatement:
        variable = start = stop = step = None
        if self.kind == "name":
            variable = self.variable()
            self.expect(":=")
            start = self.expression()
            self.expect("TO")
            stop, step = self.expression(), self.control("BY")
        while_, until = self.control("WHILE"), self.control("UNTIL")
        self.expect(";")
        body = self.block("END_REPEAT")
        self.expect("END_REPEAT")
        return tree.RepeatStatement(variable, start, stop, step, while_, until, body)

    def control(self, keyword: str) -> Expression | None:
        """Parse the expression after `keyword` if that comes next; otherwise return None."""
        return self.expression() if self.accept(keyword) else None

    def case_statement(self) -> tree.CaseStatement:
        selector = self.expression()
        self.expect("OF")
        branches = []
        while self.kind not in ("OTHERWISE", "END_CASE"):
            labels = self.separated(self.expression)
            self.expect(":")
            branches.append((labels, self.statement()))
        otherwise: Block = ()
        if self.accept("OTHERWISE"):
            self.expect(":")
            otherwise = self.statement()
        self.expect("END_CASE")
        return tree.CaseStatement(selector, tuple(branches), otherwise)

    def alias_statement(self) -> tree.AliasStatement:
        name = self.variable()
        self.expect("FOR")
        target = self.expression()
        self.expect(";")
        body = self.block("END_ALIAS")
        self.expect("END_ALIAS")
        return tree.AliasStatement(name, target, body)
