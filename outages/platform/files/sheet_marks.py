"""What calamine does not tell of a cell: that it is an error, has no value, or is a percentage."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse

from outages.platform.files.faulty_cells import UNCALCULATED, error_cell

PERCENT = "%"
Mark = tuple[int, int, str]
"""A row and a column from 0, and then PERCENT or the text that stands for the cell."""

_BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((*range(14, 23), 45, 46, 47), "d")
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_SIGNS, _FORMULA = (b'"e"', b"'e'"), re.compile(rb"f(?<=[<:]f)[\s>/]")
"""A sheet with neither has no error and no formula, so it is not parsed a second time."""
_LAST_DAY = 2_958_465
"""31 December 9999."""


def _codes(number_format: str) -> str:
    """Without its literal text: `0"%"` shows a sign, and multiplies by nothing."""
    return re.sub(r'"[^"]*"|[\\_*].|\[[^]]*]', "", number_format)


def _binary_error(code: int) -> str:
    return error_cell(_ERRORS.get(code, "#N/A"))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _named(parent: Element, name: str) -> Iterator[Element]:
    return (each for each in parent.iter() if _local(each.tag) == name)


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


class Marks:
    def in_sheet(self, name: str) -> Iterator[Mark]:
        raise NotImplementedError

    def impossible_date(self, name: str) -> str | None:
        """The address of such a cell, where the format lets us find it."""
        return None


class _Packed(Marks):
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {each.lower().replace("\\", "/"): each for each in archive.namelist()}

    def _part(self, path: str, default: bytes | None = None) -> bytes:
        if default is not None and path.lower() not in self._names:
            return default
        return self._archive.read(self._names[path.lower()])

    def _targets(self, book: str) -> dict[str, str]:
        links = _named(fromstring(self._part(f"xl/_rels/{book}.rels")), "Relationship")
        return {
            each.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", each.attrib["Target"]))[1:]
            for each in links
        }


class _Xlsx(_Packed):
    @cached_property
    def _book(self) -> Element:
        return fromstring(self._part("xl/workbook.xml"))

    @cached_property
    def _formats(self) -> dict[str, str]:
        """By the number of a cell's style."""
        styles = fromstring(self._part("xl/styles.xml", b"<none/>"))
        known = _BUILT_IN | {
            int(each.attrib["numFmtId"]): _codes(each.get("formatCode", ""))
            for group in _named(styles, "numFmts")
            for each in group
        }
        used = (each for group in _named(styles, "cellXfs") for each in group)
        return {str(n): known.get(int(each.get("numFmtId", 0)), "") for n, each in enumerate(used)}

    def _sheet(self, name: str) -> bytes:
        listed = (_attributes(each) for each in _named(self._book, "sheet"))
        link = next(each["id"] for each in listed if each["name"] == name)
        return self._part(self._targets("workbook.xml")[link])

    @staticmethod
    def _cells(sheet: bytes) -> Iterator[tuple[int, int, Element, dict[str, str]]]:
        """A row or a cell that gives no address follows the one before."""
        row = -1
        for _, line in iterparse(io.BytesIO(sheet)):
            if _local(line.tag) != "row":
                continue
            row, column = int(line.get("r", row + 2)) - 1, -1
            for cell in line:
                letters = cell.get("r", "").rstrip("0123456789").upper().encode()
                column = (reduce(lambda n, a: n * 26 + a - 64, letters, 0) or column + 2) - 1
                yield row, column, cell, {_local(each.tag): each.text or "" for each in cell}
            line.clear()

    def in_sheet(self, name: str) -> Iterator[Mark]:
        sheet = self._sheet(name)
        percents = {style for style, codes in self._formats.items() if "%" in codes}
        if not (percents or any(sign in sheet for sign in _SIGNS) or _FORMULA.search(sheet)):
            return
        # Programs that cannot calculate store 0, and ask for a calculation when it is opened.
        asks = (each.get("fullCalcOnLoad") for each in _named(self._book, "calcPr"))
        unknown = ("", "0") if {"1", "true"}.intersection(asks) else ("",)
        for row, column, cell, parts in self._cells(sheet):
            kind, value = cell.get("t", "n"), parts.get("v")
            has_value = "is" in parts or (
                value is not None and (kind != "n" or value not in unknown)
            )
            if kind == "e":
                yield row, column, error_cell(value or "#N/A")
            elif "f" in parts and not has_value:
                yield row, column, UNCALCULATED
            elif value and cell.get("s", "0") in percents:
                yield row, column, PERCENT

    def impossible_date(self, name: str) -> str | None:
        for _, _, cell, parts in self._cells(self._sheet(name)):
            is_date = re.search("[dmyhs]", self._formats.get(cell.get("s", "0"), ""), re.IGNORECASE)
            is_number = cell.get("t", "n") == "n" and parts.get("v")
            if is_date and is_number and not abs(float(parts["v"])) <= _LAST_DAY:
                return cell.get("r")
        return None


class _Xlsb(_Packed):
    """The record types are those of Microsoft's [MS-XLSB]."""

    _ROW, _SHEET, _FORMAT, _STYLE, _CELL_STYLES = 0, 156, 44, 47, 617
    _ERROR_CELLS, _NUMBER_CELLS = (3, 11), (2, 5, 9)

    @staticmethod
    def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
        stream = io.BytesIO(part)

        def number() -> int:
            value = shift = 0
            while byte := stream.read(1):
                value, shift = value | (byte[0] & 0x7F) << shift, shift + 7
                if byte[0] < 0x80:
                    break
            return value

        while stream.tell() < len(part):
            yield number(), stream.read(number())

    @staticmethod
    def _text(record: bytes, at: int) -> tuple[str, int]:
        end = at + 4 + 2 * int.from_bytes(record[at : at + 4], "little")
        return record[at + 4 : end].decode("utf-16-le"), end

    def _percents(self) -> set[int]:
        known, used = dict(_BUILT_IN), list[str]()
        for kind, record in self._records(self._part("xl/styles.bin", b"")):
            if kind == self._FORMAT:
                known[struct.unpack_from("<H", record)[0]] = _codes(self._text(record, 2)[0])
            elif kind == self._CELL_STYLES:
                used.clear()  # Those before it were named styles.
            elif kind == self._STYLE:
                used.append(known.get(struct.unpack_from("<H", record, 2)[0], ""))
        return {style for style, codes in enumerate(used) if "%" in codes}

    def _sheet(self, name: str) -> bytes:
        links = {}
        for kind, record in self._records(self._part("xl/workbook.bin")):
            if kind == self._SHEET:
                link, at = self._text(record, 8)
                links[self._text(record, at)[0]] = link
        return self._part(self._targets("workbook.bin")[links[name]])

    def in_sheet(self, name: str) -> Iterator[Mark]:
        percents, row = self._percents(), 0
        for kind, record in self._records(self._sheet(name)):
            if kind == self._ROW:
                row = struct.unpack_from("<I", record)[0]
            elif kind in self._ERROR_CELLS:
                yield row, struct.unpack_from("<I", record)[0], _binary_error(record[8])
            elif kind in self._NUMBER_CELLS:
                column, style = struct.unpack_from("<II", record)
                if style & 0xFFFFFF in percents:
                    yield row, column, PERCENT


class _Ods(_Packed):
    def in_sheet(self, name: str) -> Iterator[Mark]:
        tables = _named(fromstring(self._part("content.xml")), "table")
        table, row = next(each for each in tables if _attributes(each).get("name") == name), 0
        for line in _named(table, "table-row"):
            rows, column = int(_attributes(line).get("number-rows-repeated", 1)), 0
            for cell in line:
                columns = int(_attributes(cell).get("number-columns-repeated", 1))
                if mark := self._mark(cell):
                    for down in range(rows):
                        yield from ((row + down, column + each, mark) for each in range(columns))
                column += columns
            row += rows

    @staticmethod
    def _mark(cell: Element) -> str | None:
        kinds = {value for name, value in cell.attrib.items() if _local(name) == "value-type"}
        if "error" in kinds:
            return error_cell("".join(cell.itertext()))
        if "formula" in _attributes(cell) and not (kinds or len(cell)):
            return UNCALCULATED
        return PERCENT if "percentage" in kinds else None


class _Xls(Marks):
    def __init__(self, content: bytes) -> None:
        import xlrd  # Slow to start, and seldom needed.

        self._book: Any = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        self._error_type = xlrd.XL_CELL_ERROR

    def in_sheet(self, name: str) -> Iterator[Mark]:
        book = self._book
        percents = {
            style.xf_index
            for style in book.xf_list
            if "%" in _codes(book.format_map[style.format_key].format_str or "")
        }
        for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == self._error_type:
                    yield row, column, _binary_error(cell.value)
                elif cell.xf_index in percents and cell.value != "":
                    yield row, column, PERCENT


def of_workbook(content: bytes) -> Marks:
    if not content.startswith(b"PK"):
        return _Xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = {each.lower() for each in archive.namelist()}
    if "content.xml" in names:
        return _Ods(archive)
    return _Xlsb(archive) if "xl/workbook.bin" in names else _Xlsx(archive)
