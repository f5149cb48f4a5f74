"""Writes a table as CSV or xlsx, in which no text can become a formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from secrets import token_hex

from .errors import UserError

Value = str | int | float | None

_XLSX_CELL_CHARS = 32_767
_COLUMN_CHARS = range(8, 50)
# Where lists are split at semicolons, a spreadsheet starts a new cell at each, whatever the quotes say.
_BEFORE_FORMULA = re.compile(r"(^|[;\n])(?=\s*[-=+@\uff0d\uff1d\uff0b\uff20])")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def defused(text: str) -> str:
    """The text as it stands in a CSV file: an apostrophe goes before whatever would start a formula."""
    return _BEFORE_FORMULA.sub(r"\1'", _writable(text))


def _writable(text: str) -> str:
    return _UNWRITABLE.sub("\ufffd", text.replace("\r\n", "\n").replace("\t", " "))


def csv_text(rows: Iterable[Sequence[Value]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([defused(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue()


def xlsx_bytes(rows: Sequence[Sequence[Value]], title: str) -> bytes:
    """The first row is the header."""
    from openpyxl import Workbook  # Slow to import, and CSV has no need of it.
    from openpyxl.styles import Font

    workbook = Workbook()
    sheet = workbook.worksheets[0]
    sheet.title, sheet.freeze_panes = title, "A2"
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            if isinstance(value, str) and len(value) > _XLSX_CELL_CHARS:
                raise UserError(f"row {line} has a cell of over {_XLSX_CELL_CHARS:,} characters: write CSV, not xlsx")
            if isinstance(value, str) and value:
                cell = sheet.cell(line, place, _writable(value))
                cell.data_type, cell.number_format = "s", "@"  # The format keeps it text when it is edited.
            elif value != "":
                sheet.cell(line, place, value)
    for column in sheet.columns:
        widest = max(len(str(cell.value or "")) for cell in column)
        width = min(max(widest + 2, _COLUMN_CHARS.start), _COLUMN_CHARS.stop)
        sheet.column_dimensions[column[0].coordinate.removesuffix("1")].width = width
        column[0].font = Font(bold=True)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def write_sheet(path: str | Path, rows: Sequence[Sequence[Value]], title: str) -> None:
    """The name's ending chooses the format. A file that is there is replaced whole, or left as it was."""
    path = Path(path)
    match path.suffix.lower():
        case ".csv":
            content = csv_text(rows).encode("utf-8-sig")  # Without the mark, Excel misreads accents.
        case ".xlsx":
            content = xlsx_bytes(rows, title)
        case _:
            raise UserError(f"{path}: end the name with .csv or .xlsx")
    try:
        _replace(path.resolve(), content)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror or error}") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".floorwalker-{token_hex(8)}")
    try:
        draft.touch(path.stat().st_mode if path.exists() else 0o600, exist_ok=False)
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
