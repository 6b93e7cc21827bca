"""Which entities one instance may combine (ISO 10303-11, 9.2.5, 9.7 and annex B)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from steplift.step.express.layout import Layout
from steplift.step.express.model import Combination, Entity, mentioned


class BadCombination(NamedTuple):
    entity: Entity
    message: str
    lack: bool
    """One more entity, which we may not know, could mend it."""


def _names(entities: list[Entity] | tuple[Entity, ...], word: str) -> str:
    """The entities' names, joined by a word such as "and"."""
    return f" {word} ".join(entity.name for entity in entities)


def _allows(expression: Combination | Entity, present: frozenset[Entity], whole: bool) -> bool:
    """Whether a supertype expression allows these entities; unless `whole`, with more added."""
    if isinstance(expression, Entity):
        return True
    shares = [(o, present.intersection(mentioned(o))) for o in expression.operands]
    if expression.operator == "ONEOF":
        return any(share == present and _allows(o, share, whole) for o, share in shares)
    if expression.operator == "AND" and whole and not all(share for _, share in shares):
        return False
    return all(_allows(o, share, whole) for o, share in shares if share)


def breaches(layout: Layout) -> Iterator[BadCombination]:
    """Violations of ABSTRACT, TOTAL_OVER and supertype constraints, and unrelated parts."""
    entities = layout.entity_set
    for entity in layout.entities:
        if entity.abstract and entities.isdisjoint(entity.subtypes):
            message = f"{entity.name} is abstract, and the instance belongs to none of its subtypes"
            yield BadCombination(entity, message, True)
        for cover in entity.total_over:
            if entities.isdisjoint(cover):
                yield BadCombination(
                    entity, f"each {entity.name} must be {_names(cover, 'or')}", True
                )
        for constraint in entity.constraints:
            present = [e for e in mentioned(constraint) if e in entities]
            if not present or _allows(constraint, frozenset(present), True):
                continue
            names = _names(present, "and")
            if _allows(constraint, frozenset(present), False):
                yield BadCombination(
                    entity,
                    f"the instance is {names} but lacks another subtype that must go with it",
                    True,
                )
            else:
                message = f"the instance is {names}, which exclude each other"
                yield BadCombination(entity, message, False)
    yield from _unrelated([part for part in layout.parts if part])


def _unrelated(parts: list[Entity]) -> Iterator[BadCombination]:
    """A violation, if the parts of a complex instance are not all linked by inheritance."""
    families: list[tuple[Entity, set[Entity]]] = []
    for part in parts:
        joined = set(part.ancestors)
        for _, members in families:
            if not members.isdisjoint(part.ancestors):
                joined |= members
        families = [family for family in families if joined.isdisjoint(family[1])]
        families.append((part, joined))
    if len(families) > 1:
        names = _names([part for part, _ in families], "and")
        yield BadCombination(
            parts[0], f"the instance combines {names}, which are not related by inheritance", True
        )
