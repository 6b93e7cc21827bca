"""Mapping files, and the reference paths in them, as docs/mappings.md defines both."""

from __future__ import annotations

import os
import re

from steplift.base.errors import StepliftError
from steplift.base.limits import MAX_NESTING, MAX_TOKEN
from steplift.base.text import read_text
from steplift.step.mapping.tree import (
    EVERY,
    AttributeClause,
    Back,
    Branches,
    Constant,
    Constraint,
    EntityClause,
    Equals,
    Is,
    Mapped,
    Mapping,
    MappingText,
    Path,
    PathLiteral,
    Read,
    RepeatedPath,
    Step,
)
from steplift.step.p21.population import Enum

_TOKEN = re.compile(
    r"""(?>[\s\\\xa0\ufeff\x1a]++|--.*+|\(\*(?s:.*?)\*\))*+
    (?: (?P<name>[A-Za-z]\w*+(?>\.[A-Za-z]\w*+)?+)
      | (?P<index>\[[ ]*+(?:[inIN]|[0-9]{1,9})[ ]*+\])
      | (?P<symbol><=|=>|->|<-|\*>|<\*|!\{|\((?!\*)|[){}\[\]=~:;*+/])
      | (?P<text>'(?>[^'\n]|'')*+')
      | (?P<item>\.[A-Za-z]\w*+\.)
      | (?P<number>-?[0-9]++(?>\.[0-9]*+(?>[eE][-+]?[0-9]++)?+)?+)
      | (?P<end>\Z)
      | (?P<stray>\(\*|.) )""",
    re.VERBOSE | re.ASCII,
)
_KEYWORDS = frozenset({"entity", "end_entity", "derive", "else", "true", "false"})
_OPERATORS = frozenset({"<=", "=>", "->", "<-", "*>", "<*", "=", "~"})
_CONSTANTS = frozenset({"text", "item", "number", "true", "false"})
_TEMPLATES = ("mapping_of", "subtype", "supertype")
_CLOSERS = {"(": ")", "[": "]", "{": "}", "!{": "}"}
_STRAYS = {"'": "this text has no closing quote on its line", "(*": "this remark is never closed"}


def read_mapping(path: str | os.PathLike[str]) -> Mapping:
    return parse_mapping(read_text(path), os.fspath(path))


def parse_mapping(text: str, file: str) -> Mapping:
    """The clauses of a mapping file, or an error with its line and column."""
    return _Parser(MappingText(file, text)).mapping()


class _Parser:
    def __init__(self, source: MappingText) -> None:
        self.source = source
        self.matches = _TOKEN.finditer(source.text)
        self.depth = 0
        self.kind = ""
        """The current token: a symbol or keyword stands for itself."""
        self.word = ""
        self.at = 0
        self.advance()

    def advance(self) -> str:
        """Move to the next token, and give the text of the one left behind."""
        passed, match = self.word, next(self.matches)
        kind = match.lastgroup or ""
        word, self.at = match[kind], match.start(kind)
        if kind == "name":
            word = word.lower()
            if word in _KEYWORDS:
                kind = word
        elif kind == "symbol":
            kind = word
        elif kind == "stray":
            raise self.source.error(_STRAYS.get(word, f"unexpected character {word!r}"), self.at)
        if len(word) > MAX_TOKEN:
            raise self.source.error(f"a token has more than {MAX_TOKEN} characters", self.at)
        self.kind, self.word = kind, word
        return passed

    def unexpected(self, wanted: str) -> StepliftError:
        written = self.source.text[self.at : self.at + min(len(self.word), 60)]
        found = repr(written) if written else "the end of the file"
        return self.source.error(f"expected {wanted}, found {found}", self.at)

    def accept(self, word: str) -> bool:
        """Consume the current token if it is `word`, and return whether it was."""
        if self.word != word:
            return False
        self.advance()
        return True

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(word.upper() if word[0].isalpha() else repr(word))

    def name(self, wanted: str) -> str:
        """Consume and return a name with no dot. `wanted` describes it in the error otherwise."""
        if self.kind != "name" or "." in self.word:
            raise self.unexpected(wanted)
        return self.advance()

    def mapping(self) -> Mapping:
        mapping = Mapping(self.source, [], [])
        while self.kind != "end":
            if self.accept("entity"):
                mapping.entities.append(self.entity())
            elif self.accept("derive"):
                at, name = self.at, self.name("the name of a MIM attribute")
                self.expect(":")
                mapping.derived.append(AttributeClause(name, self.path(";"), False, at))
            else:
                raise self.unexpected("ENTITY or DERIVE")
        return mapping

    def entity(self) -> EntityClause:
        at = self.at
        clause = EntityClause(self.name("the name of an ARM entity"), at)
        if self.accept("as"):
            clause.facet = self.name("a name for the further object")
        if self.accept("when"):
            self.expect("used")
            clause.when_used = True
        if clause.facet or clause.when_used or not self.accept(";"):
            self.expect(":")
            clause.path = self.path(";")
        while not self.accept("end_entity"):
            clause.attributes.append(self.attribute())
        self.expect(";")
        return clause

    def attribute(self) -> AttributeClause:
        at, name = self.at, self.name("an attribute or END_ENTITY")
        each = name == "each" and self.kind != ":"
        if each:
            at, name = self.at, self.name("an attribute")
        self.expect(":")
        if not self.accept("identical"):
            return AttributeClause(name, self.path(";"), each, at)
        self.expect("mapping")
        self.expect(";")
        return AttributeClause(name, (), each, at)

    def path(self, closer: str, operator: str = "") -> Path:
        """A path and its closer. An `operator` before a bracket applies inside it."""
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.source.error(f"brackets nest more than {MAX_NESTING} deep", self.at)
        at = self.at
        choices = []
        while True:
            parts = [self.steps(operator)]
            while self.accept("+"):
                parts.append(self.steps(operator))
            choices.append(_joined(parts, "+", at))
            if not self.accept("else"):
                break
        self.expect(closer)
        self.depth -= 1
        return _joined(choices, "else", at)

    def steps(self, operator: str) -> Path:
        """Parse consecutive steps of a path. `operator`, if any, applies to the first."""
        steps: list[Step] = []
        while True:
            kind, at = self.kind, self.at
            if kind in ("{", "!{"):
                # The standard also prints a constraint between an operator and its operand.
                self.advance()
                steps.append(Constraint(self.path("}"), kind == "!{", at))
                continue
            if kind in _OPERATORS and not operator and (steps or self.depth > 1 or kind == "<-"):
                operator = self.advance()
                continue
            if kind == "name" and operator != "~":
                steps.append(self.named(operator))
            elif kind in ("(", "["):
                steps.append(self.brackets(operator))
            elif kind == "/" and operator not in ("<-", "~"):
                steps.append(self.template())
            elif kind in _CONSTANTS and operator in ("=", "~"):
                test: Step = Equals(self.constant(), operator == "~", at)
                if steps and isinstance(steps[-1], Read):
                    test = Constraint((steps.pop(), test), False, at)
                steps.append(test)
            elif kind in _CONSTANTS and not operator:
                steps.append(PathLiteral(self.constant(), at))
            elif steps and (not operator or (kind == ")" and operator in ("->", "=>", "<="))):
                return tuple(steps)
            elif operator:
                wanted = {"<-": "entity.attribute", "~": "a text"}.get(operator, "a name")
                raise self.unexpected(f"{wanted} after {operator!r}")
            else:
                raise self.unexpected("a path")
            operator = ""

    def named(self, operator: str) -> Step:
        """Parse a step that starts with a name: a type test, an attribute or a back reference."""
        at = self.at
        name, _, attribute = self.advance().partition(".")
        if operator == "<-" and not attribute:
            # The standard also prints ``a <- b`` with ``b.x`` on the next line.
            while self.word == name:
                self.advance()
            if not self.word.startswith(f"{name}."):
                raise self.source.error("expected entity.attribute after '<-'", at)
            attribute = self.advance().partition(".")[2]
        index = self.index() if self.kind == "index" else None
        if operator == "<-":
            return Back(name, attribute, index, at)
        if attribute or index is not None:
            return Read(name, attribute, index, at)
        return Is(name, operator, at)

    def index(self) -> int:
        """Parse an index: ``[3]`` gives 3, and ``[i]`` or ``[n]`` gives `EVERY`."""
        at, inside = self.at, self.advance().strip("[ ]")
        if not inside.isdigit():
            return EVERY
        if not int(inside):
            raise self.source.error("members are counted from 1", at)
        return int(inside)

    def brackets(self, operator: str) -> Step:
        """Parse branches in ``( )`` or ``[ ]``, or a repeated path ``( )*``."""
        at, opener = self.at, self.kind
        paths = []
        while self.accept(opener):
            paths.append(self.path(_CLOSERS[opener], operator))
        if opener == "(" and self.accept("*"):
            return RepeatedPath(_joined(paths, opener, at), at)
        return Branches(tuple(paths), opener, at)

    def template(self) -> Mapped:
        """Parse ``/MAPPING_OF(name)/``, or its SUBTYPE or SUPERTYPE form."""
        self.expect("/")
        if self.word not in _TEMPLATES:
            raise self.unexpected("MAPPING_OF, SUBTYPE or SUPERTYPE")
        self.advance()
        self.expect("(")
        at, name = self.at, self.name("the name of an ARM entity or SELECT")
        self.expect(")")
        self.expect("/")
        return Mapped(name, at)

    def constant(self) -> Constant:
        kind, at, word = self.kind, self.at, self.advance()
        if kind == "text":
            return word[1:-1].replace("''", "'")
        if kind != "number":
            return Enum((word[1:-1] if kind == "item" else word[0]).upper())
        if abs(float(word)) == float("inf") or len(word) > 400:
            raise self.source.error("this number is too large", at)
        return float(word) if "." in word else int(word)


def _joined(paths: list[Path], kind: str, at: int) -> Path:
    """Several paths as one `Branches` step of this kind. A single path is returned as it is."""
    return paths[0] if len(paths) == 1 else (Branches(tuple(paths), kind, at),)
