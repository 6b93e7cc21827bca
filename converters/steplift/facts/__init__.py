"""What follows from the records of all the sources together."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any


class _AlsoTheFunction(ModuleType):
    """`steplift.facts` names this package once it is imported, and is a public function too."""

    @property
    def __wrapped__(self) -> Callable[..., Any]:
        function: Callable[..., Any] = import_module("steplift.api.facts").facts
        return function

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__wrapped__(*arguments, **options)


sys.modules[__name__].__class__ = _AlsoTheFunction
