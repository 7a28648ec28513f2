"""Tables, and any JSON as tables."""

from collections.abc import Iterable, Sequence
from typing import Any


def shown(value: Any) -> str:
    match value:
        case None:
            return ""
        case float():
            return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
        case list():
            return " / ".join(map(shown, value))
        case dict():
            return ", ".join(f"{key} {shown(item)}" for key, item in value.items())
        case _:
            return " ".join(str(value).split()).replace("|", "/")


def table(rows: Sequence[dict[str, Any]]) -> list[str]:
    """A column for each key that has a value in some row."""
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [key for key in keys if any(shown(row.get(key)) for row in rows)]

    def line(cells: Iterable[Any]) -> str:
        return f"|{'|'.join(map(shown, cells))}|"

    body = [line(row.get(column) for column in columns) for row in rows]
    return [line(columns), line("-" for _ in columns), *body, ""] if columns else []


def is_table(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, dict) for row in value)


def generic(value: Any) -> list[str]:
    """Lists of objects become tables, and everything else a line above them."""
    if is_table(value):
        return table(value)
    if not isinstance(value, dict):
        return [shown(value), ""]
    lines = [shown({key: item for key, item in value.items() if not is_table(item)}), ""]
    for key, item in value.items():
        if is_table(item):
            lines += [f"{key}:", "", *table(item)]
    return lines
