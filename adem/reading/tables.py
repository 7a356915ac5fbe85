"""The one reader of users' tables, as spreadsheets and people write them."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from adem.basics.errors import InputError
from adem.reading.text import read_text

SEPARATORS = (",", ";", "\t", "|", " ")
GAPS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "—", "?", "."}
HEADER_WITHIN = 500  # lines
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = r"[-+]?[1-9]\d{{0,2}}({0}\d{{3}})+({1}\d*)?"


def plain_name(name: str) -> str:
    """A column's name without its letter case, its spaces, or a unit in brackets."""
    name = re.sub(r"[(\[].*?[)\]]", "", name.replace("₂", "2"))
    return re.sub(r"[\s_-]+", "_", name.strip(" #'\xa0\t").lower()).strip("_")


@dataclass
class Table:
    path: str
    header: list[str]
    lines: list[int]  # of each row, in the file
    rows: list[list[str]]
    separator: str

    def find(self, names: Iterable[str]) -> int | None:
        """The column that has the first of these names that any has."""
        for name in names:
            found = [k for k, own in enumerate(self.header) if own == name] or [
                k for k, own in enumerate(self.header) if plain_name(own) == plain_name(name)
            ]
            if len(found) > 1:
                raise InputError(f"{self.path} has {len(found)} columns named {name}")
            if found:
                return found[0]
        return None

    def refusal(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {cause}")

    def numbers(self, column: int) -> np.ndarray:
        """NaN for a gap."""
        return np.array([self.number(k, column, row[column]) for k, row in enumerate(self.rows)])

    def number(self, row: int, column: int, cell: str) -> float:
        if cell.lower() in GAPS:
            return np.nan
        text = re.sub(r"^'|(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}\b)", "", cell)
        text = re.sub(r"^\((.*)\)$", r"-\1", re.sub("[−–‐]", "-", text))
        mark, other = (",", ".") if self._decimal_mark == "," else (".", ",")
        if other in text and re.fullmatch(_GROUPED.format(re.escape(other), re.escape(mark)), text):
            if self._decimal_mark is None or (other == "." and mark not in text):
                cause = f"{cell!r} could have a decimal mark or a thousands separator"
                raise self.refusal(row, f"{self.header[column]} {cause}")
            text = text.replace(other, "")
        if not _NUMBER.fullmatch(text := text.replace(",", ".")) or not np.isfinite(float(text)):
            raise self.refusal(
                row, f"{self.header[column]} is {cell[:40]!r}, which is not a number"
            )
        return float(text)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The one that some cell proves, by having other than three digits after it."""
        cells = "\n".join(cell for row in self.rows for cell in row)
        for mark in ",.":
            number = rf"0[{mark}]\d+|[\d.,]*\d[{mark}](\d{{1,2}}|\d{{4,}})|\d{{4,}}[{mark}]\d+"
            if re.search(rf"(?m)^[-+−]?({number})\s*°?\s*[NSEW]?$", cells):
                return mark
        return "," if self.separator == ";" and not re.search(r"\d\.\d", cells) else None


def _split(text: str, separator: str) -> Iterable[tuple[int, list[str]]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    for row in reader:
        yield reader.line_num, [cell.strip() for cell in row]


def read_table(path: str | Path, is_header: Callable[[list[str]], bool], needs: str) -> Table:
    """`is_header` knows the header by its plain names. `needs` says what it looks for."""
    text = read_text(path, "a table", 50)
    lines = text.split("\n")
    for separator in SEPARATORS:
        for above, line in enumerate(lines[:HEADER_WITHIN]):
            with suppress(csv.Error):
                header = next(iter(_split(line.lstrip("# ") or "-", separator)), (0, []))[1]
                if len(header) > 1 and is_header([plain_name(name) for name in header]):
                    table = _below(
                        str(path), header, "\n".join(lines[above + 1 :]), above + 1, separator
                    )
                    if _starts_with_numbers(table):  # else this was a title that named the columns
                        return _rectangular(table)
    raise InputError(f"{path} has no header with {needs}, and rows of numbers under it")


def _below(path: str, header: list[str], text: str, offset: int, separator: str) -> Table:
    table = Table(path, header, [], [], separator)
    for line, row in _split(text, separator):
        ruled = all(re.fullmatch(r"[-=:+ ]*", cell) for cell in row)
        if not ruled and not row[0].startswith("#") and row != header:
            table.lines.append(offset + line)
            table.rows.append(row)
    if len(table.rows) > 1 and not _starts_with_numbers(table):  # a row of units
        del table.lines[0], table.rows[0]
    return table


def _starts_with_numbers(table: Table) -> bool:
    return bool(table.rows) and any(re.match(r"['(]?[-+−]?[.,]?\d", cell) for cell in table.rows[0])


def _rectangular(table: Table) -> Table:
    width = len(table.header)
    while not table.header[width - 1]:
        width -= 1
    for k, row in enumerate(table.rows):
        if any(row[len(table.header) :]) or (table.separator == " " and len(row) != width):
            hint = ". Are there decimal commas?" if table.separator == "," else ""
            raise table.refusal(k, f"it has {len(row)} values under {width} names{hint}")
    table.header = table.header[:width]
    table.rows = [(row + [""] * width)[:width] for row in table.rows]
    return table
