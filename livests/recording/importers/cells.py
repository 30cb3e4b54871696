"""Single cells of a table, as people and spreadsheets write them."""

import csv
import math
import re
import unicodedata

from livests.recording.importers.dates import is_stamp

DELIMITERS = "\t;,| "
"""A space stands for any run of white space."""

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")
_PADDING = "\x00\x1a\ufeff \t\u00a0\"'"
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|[A-Z/0]+[!?])")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


def decoded(line: bytes) -> str:
    """Only names need the code page, and the only ones that are not Latin are WitMotion's Chinese."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("gb18030" if "速度".encode("gb18030") in line else "cp1252", "replace")


def split(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        cells = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), [])
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip(_PADDING) for cell in cells]


def is_blank(line: str) -> bool:
    """Also a comment, a code fence, and a row of bare separators."""
    text = line.strip(_PADDING + DELIMITERS)
    return not text or (text.startswith(("#", "```")) and not _SPREADSHEET_ERROR.match(text))


def number(cell: str, decimal: str | None = None) -> float:
    """`decimal` is the file's decimal mark, if it is known.

    Raises:
        ValueError: With the cause in words.
    """
    if decimal != "," or "." not in cell:
        try:
            return float(cell)
        except ValueError:
            pass
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    if text.lower() in MISSING:
        return math.nan
    if grouped := _THOUSANDS.fullmatch(text):
        mark = grouped[1]
        if mark in "' " or len(re.findall("[.,]", text)) > 1:
            text = text.replace(mark, "")
        elif decimal not in (None, mark):
            raise ValueError(f"the {mark!r} in {cell!r} may mark decimals or thousands")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{cell[:30]!r} is not a number") from None


def is_number(cell: str) -> bool:
    """Or the mark of a missing one."""
    try:
        number(cell)
    except ValueError:
        return False
    return True


def is_sample(cells: list[str]) -> bool:
    """Whether a row looks like data rather than a title, a header or units."""
    values = [cell for cell in cells if cell and (is_number(cell) or is_stamp(cell))]
    # Dashes alone are a rule, or stand for no unit.
    return len(values) >= 3 and sum(map(is_number, values)) >= 2 and set(values) != {"-"}


def decimal_mark(cells: list[str]) -> str | None:
    """The last mark in most of the numbers."""
    text = "".join(cells)
    if "," not in text:
        return "." if "." in text else None
    commas = sum(cell.rfind(",") > cell.rfind(".") for cell in cells)
    return "," if commas > sum(cell.rfind(".") > cell.rfind(",") for cell in cells) else "."


def hides_thousands(column: list[str]) -> bool:
    """Whether whole numbers such as 987 stand beside such as 1.012, and nothing else does."""
    marked = [cell for cell in column if "." in cell or "," in cell]
    return (
        bool(marked)
        and all(re.fullmatch(r"[-+]?[1-9][.,]\d{3}", cell) for cell in marked)
        and any(re.fullmatch(r"[-+]?\d{3}", cell) for cell in column)
    )


def decimals(cell: str) -> int:
    """The length of a number from its decimal mark on."""
    mark = max(cell.rfind("."), cell.rfind(","))
    return len(cell) - mark if mark >= 0 else 0
