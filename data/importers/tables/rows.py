"""The rows of delimited text and of worksheets, as clean text with the line that each begins on."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple

from ...errors import UserError
from .files import Workbook, check_size
from .text import clean, quoted


class Row(NamedTuple):
    line: int
    cells: list[str]
    sheet: str = ""
    """Its worksheet, in a table that runs over several."""

    def skipped(self, reason: str) -> "Skipped":
        return Skipped(self.line, f"{reason}, on worksheet {quoted(self.sheet)}" if self.sheet else reason)


class Skipped(NamedTuple):
    line: int
    reason: str


def text_rows(lines: Sequence[str], delimiter: str) -> Iterator[Row | Skipped]:
    """A quote left open costs its own line only, not the rest of the file."""
    done = 0
    while done < len(lines):
        start = done
        rest = (lines[index] + "\n" for index in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                yield _row(done + 1, cells)
                done = start + reader.line_num
        except csv.Error:
            yield _untidy_row(done + 1, lines[done], delimiter)
            done += 1


def _untidy_row(line: int, text: str, delimiter: str) -> Row | Skipped:
    if text.count('"') % 2:
        return Skipped(line, "a quote is never closed")
    try:
        return _row(line, next(csv.reader([text], delimiter=delimiter, skipinitialspace=True)))
    except csv.Error:
        return Skipped(line, f"a cell is over {csv.field_size_limit():,} characters long")


def _row(line: int, cells: Sequence[str]) -> Row:
    cleaned = [clean(cell) for cell in cells]
    while cleaned and not cleaned[-1]:
        cleaned.pop()
    return Row(line, cleaned)


def sheet_rows(workbook: Workbook) -> dict[str, list[Row]]:
    """Each worksheet's rows, by its name. A formula gives the value that it last had."""
    import openpyxl  # Slow to import, and most files are text.

    sheets = {}
    try:
        with zipfile.ZipFile(io.BytesIO(workbook.content)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(
                io.BytesIO(workbook.content), read_only=True, data_only=True
            ).worksheets:
                sheet.reset_dimensions()  # Many exporters state a wrong size.
                rows = enumerate(sheet.iter_rows(values_only=True), 1)
                sheets[sheet.title] = [_row(line, [_as_text(value) for value in values]) for line, values in rows]
    except UserError:
        raise
    except Exception:  # A damaged workbook raises whatever its zip, XML or cell parser happens to.
        raise UserError("this is a damaged workbook, or a zip file that is not xlsx: save it as CSV or xlsx") from None
    return sheets


def _as_text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return _float_text(value)
        case datetime() if value.year == 1900:  # A duration of a day or more, in a cell formatted as a time of day.
            return _as_text(value - datetime(1899, 12, 31))
        case datetime() if value.time() == time():
            return value.date().isoformat()
    return str(value) if not isinstance(value, timedelta) or value.days >= 0 else f"-{-value}"


def _float_text(value: float) -> str:
    text = repr(value).removesuffix(".0")
    # 1.2340 cannot be taken for a thousand and more, as 1.234 can.
    return text + "0" if len(text.partition(".")[2]) == 3 and "e" not in text else text
