"""A group of settings in a YAML file, declared as an annotated class.

Pydantic would do this job, but importing it and building its models takes half the time allowed for a small check.
"""

import inspect
from collections.abc import Set
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, TypeVar, dataclass_transform, get_type_hints

S = TypeVar("S", bound="Section")

_NEEDED: Any = object()


class Setting(NamedTuple):
    """One key of a section: the attribute that holds it, its default, and what an editor says of it."""

    attribute: str
    default: Any
    description: str

    @property
    def needed(self) -> bool:
        """Whether a file has to give it, since it has no default."""
        return self.default is _NEEDED


def setting(default: Any, description: str) -> Any:
    """Declare a section's attribute with its default, and with the description that editors show."""
    return Setting("", default, description)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Section:
    """The base of each group of settings. It remembers which were stated, so that one can be laid over another."""

    settings: ClassVar[dict[str, Setting]]  # by their keys in the file

    def __init_subclass__(cls) -> None:
        cls.settings = {}
        for attribute in inspect.get_annotations(cls):
            given = vars(cls).get(attribute, _NEEDED)
            declared = given if isinstance(given, Setting) else setting(given, "")
            setattr(cls, attribute, declared.default)
            cls.settings[attribute.rstrip("_").replace("_", "-")] = declared._replace(attribute=attribute)

    def __init__(self, **stated: Any) -> None:
        vars(self).update(stated)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} can't be changed")

    def __eq__(self, other: object) -> bool:
        attributes = [one.attribute for one in self.settings.values()]
        return type(other) is type(self) and all(getattr(self, name) == getattr(other, name) for name in attributes)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    @property
    def stated(self) -> Set[str]:
        """The attributes that the file gave, even if it gave them their defaults."""
        return vars(self).keys()

    def replace(self, **changes: Any) -> Self:
        """A copy in which these settings are stated too."""
        return type(self)(**{**vars(self), **changes})

    def as_data(self) -> dict[str, Any]:
        """The stated settings as plain data, which reads back as this section."""
        keys = {one.attribute: key for key, one in self.settings.items()}
        return {keys[attribute]: _plain(value) for attribute, value in vars(self).items()}

    @classmethod
    @cache
    def annotations(cls) -> dict[str, Any]:
        """The type of each attribute, by which a file is read."""
        return get_type_hints(cls, include_extras=True)

    @classmethod
    def spelled_out(cls, written: Any) -> Any:
        """The long form of what the file says. Subclasses that allow a shorthand override it."""
        return written

    def fault(self) -> str | None:
        """Why the settings do not go together, or None if they do. Subclasses override it."""
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.as_data()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value
