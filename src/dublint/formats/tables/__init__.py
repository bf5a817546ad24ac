"""Records in tables, whatever the platform: declaring a dialect, and reading, rewriting and writing by one."""

from typing import Any

from dublint.formats.registry import Format
from dublint.formats.tables.dialect import Role, TableDialect

__all__ = ["Role", "TableDialect", "table_format"]


def table_format(name: str, description: str, dialect: TableDialect, **more: Any) -> Format:
    """A format that is read, fixed and written by its dialect alone. `more` sets any other attribute of `Format`."""

    def write(*given: Any) -> None:
        from dublint.formats.tables.writing import write_in_dialect

        write_in_dialect(made, *given)

    usual: dict[str, Any] = {"writer": write, "suffix": ".csv", "splits": True}
    made = Format(name, description, dialect=dialect, **usual | more)
    return made
