"""The assemblies in order from the top down, with every loop cut. Nothing here recurses."""

from __future__ import annotations

from collections.abc import Iterable

from steplift.resolution.doubts import Doubt, listed
from steplift.resolution.products.model import JoinedUsage, JoinedView

_NAMED = 20
"""How many of a loop's parts a doubt names."""


class Levels:
    def __init__(self, views: Iterable[JoinedView]) -> None:
        assemblies = sorted({view for view in views if view.usages}, key=lambda view: view.key)
        self.doubts: list[Doubt] = []
        self.order = self._walk([*_unused(assemblies, "usages"), *assemblies])
        """Each view comes before its components."""
        if self.doubts:
            # A loop that no top assembly leads to is cut above those that it leads to.
            self.doubts.clear()
            self.order = self._walk([*_unused(assemblies, "usages"), *self.order])
        self.rank = {view: rank for rank, view in enumerate(self.order)}
        self.kept_promises = [doubt for view in assemblies for doubt in self._promises(view)]
        self.tops = _unused(assemblies, "counted")
        self.usages = sum(len(view.usages) for view in assemblies)

    def _walk(self, starts: list[JoinedView]) -> list[JoinedView]:
        """The views reached from `starts`, top down. Sets `counted` to the usages with no loop."""
        done: dict[JoinedView, None] = {}
        for start in (view for view in starts if view not in done):
            start.counted = []
            path, depths, pending = [start], {start: 0}, [iter(start.usages)]
            while pending:
                usage = next(pending[-1], None)
                if usage is None:
                    done[path[-1]] = None
                    del depths[path.pop()], pending[-1]
                elif (view := usage.component) in depths:
                    first = depths[view]
                    self._loop(usage, path[first : first + _NAMED], len(path) - first)
                else:
                    usage.assembly.counted.append(usage)
                    if view not in done:
                        view.counted, depths[view] = [], len(path)
                        path.append(view)
                        pending.append(iter(view.usages))
        return list(reversed(done))

    def _loop(self, usage: JoinedUsage, views: list[JoinedView], length: int) -> None:
        """Add a doubt that this usage makes an assembly contain itself."""
        parts = [view.product for view in views]
        names = listed((part.id or part.name for part in parts[1:]), _NAMED)
        more = f" (and {length - len(views):,} more)" * (length > len(views))
        message = (
            f"{parts[0]} contains itself{names and f' through {names}'}{more}; the usage of"
            f" {parts[0]} in {usage.assembly.product} is not counted. Correct the structure"
        )
        self.doubts.append(Doubt("Usage.loop", message, usage.stated.place, parts))

    def _promises(self, view: JoinedView) -> Iterable[Doubt]:
        """Stop counting promissory usages of parts that ordinary usages reach, with a doubt."""
        promised = [usage for usage in view.counted if usage.stated.kind == "promissory"]
        below = {u.component: None for u in view.counted if promised and u.stated.kind == "next"}
        pending = list(below)
        for reached in pending:
            fresh = {u.component: None for u in reached.counted if u.component not in below}
            below |= fresh
            pending += fresh
        for usage in promised:
            if usage.component in below:
                view.counted.remove(usage)
                part = usage.component.product
                message = (
                    f"{view.product} has {part} by a promissory usage (a placeholder) and also by"
                    " ordinary usages. Only the ordinary ones are counted"
                )
                yield Doubt("Usage.promissory", message, usage.stated.place, [part], [part])


def _unused(assemblies: list[JoinedView], usages: str) -> list[JoinedView]:
    """The assemblies that are a component of none of these. `usages` names the list to follow."""
    used = {usage.component for view in assemblies for usage in getattr(view, usages)}
    return [view for view in assemblies if view not in used]
