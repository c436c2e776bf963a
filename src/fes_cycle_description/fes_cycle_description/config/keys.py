"""How a configuration key is declared, and how the declarations are read back."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo


def number_key(default: float | None, low: float, high: float, meaning: str) -> Any:
    return Field(default, ge=low, le=high, description=meaning)


def text_key(default: str, meaning: str, longest: int = 2000) -> Any:
    return Field(default, max_length=longest, description=meaning)


def limits(field: FieldInfo) -> tuple[float, float] | None:
    """The range of a numeric key."""
    bounds = [getattr(rule, name, None) for name in ("ge", "le") for rule in field.metadata]
    found = [bound for bound in bounds if bound is not None]
    return (found[0], found[1]) if len(found) == 2 else None


def key_like(section: type[BaseModel], name: str, default: float | None) -> Any:
    """Another section's key, with a different default."""
    field = section.model_fields[name]
    low, high = limits(field) or (-math.inf, math.inf)
    return number_key(default, low, high, field.description or "")


class Section(BaseModel):
    """The base of every section. It cannot change, and takes no unknown key and no infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def keys(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, FieldInfo, Any]]:
    """Each dotted key, with its declaration and its value."""
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, BaseModel):
            yield from keys(value, f"{prefix}{name}.")
        else:
            yield prefix + name, field, value


def values_of(section: BaseModel) -> dict[str, Any]:
    """By dotted key, leaving out those that have none."""
    return {key: value for key, _, value in keys(section) if value is not None}
