"""Keeping a dataclass's released field names, for the notebooks that use them."""

from collections.abc import Callable
from functools import wraps
from operator import attrgetter
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type[Any])


def field_aliases(**fields: str) -> Callable[[Class], Class]:
    """Given as `alias="field"`. An alias can be read, and passed to the class or to `replace`."""

    def add_aliases(cls: Class) -> Class:
        init = cls.__init__

        @wraps(init)
        def init_with_aliases(self: Any, *args: Any, **kwargs: Any) -> None:
            for alias in fields.keys() & kwargs.keys():
                kwargs[fields[alias]] = kwargs.pop(alias)
            init(self, *args, **kwargs)

        cls.__init__ = init_with_aliases
        for alias, field in fields.items():
            setattr(cls, alias, property(attrgetter(field)))
        return cls

    return add_aliases
