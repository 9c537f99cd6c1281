"""Rewrites the column tables of docs/study-format.md from the schema."""

from collections.abc import Iterable
from pathlib import Path

from netsched_core.study.schema import SCHEMA, SETTINGS, Column

PAGE = Path(__file__).resolve().parents[1] / "docs" / "study-format.md"
_END_OF_PROSE = "-->\n"


def page_text() -> str:
    prose, _, _ = PAGE.read_text("utf-8").partition(_END_OF_PROSE)
    lines = [prose + _END_OF_PROSE]
    for table in SCHEMA.values():
        lines += [f"## `{table.name}`", "", table.help, ""]
        if table.name == "settings":
            lines += ["A row is a `setting` and its `value`.", "", *_table("Setting", SETTINGS)]
        else:
            lines += _table("Column", table.columns)
    return "\n".join(lines)


def _table(noun: str, columns: Iterable[Column]) -> list[str]:
    lines = [f"| {noun} | Holds | If blank | Meaning |", "| --- | --- | --- | --- |"]
    for column in columns:
        holds = ", ".join(f"`{choice}`" for choice in column.choices) or column.kind.value
        unit = f" ({column.unit})" if column.unit else ""
        blank = "**required**" if column.required else column.default or column.blank_means
        lines.append(f"| `{column.name}` | {holds}{unit} | {blank} | {column.help} |")
    return [*lines, ""]


if __name__ == "__main__":
    PAGE.write_text(page_text(), "utf-8", newline="\n")
