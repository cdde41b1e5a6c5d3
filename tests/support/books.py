"""Tables in the binary formats in which people save them."""

import io
import struct
import zipfile
from datetime import date
from xml.sax.saxutils import escape

import polars as pl
import xlsxwriter
import xlwt

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(rows, finish=lambda book, sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "m/d/yy h:mm"}) as book:
        sheet = book.add_worksheet("Data")
        for number, cells in enumerate(rows):
            sheet.write_row(number, 0, cells)
        finish(book, sheet)
    return content.getvalue()


def xls(rows, finish=lambda book, sheet: None):
    book, content, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="m/d/yy h:mm")
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, *[dated] * isinstance(cell, date))
    finish(book, sheet)
    book.save(content)
    return content.getvalue()


def parquet(columns):
    content = io.BytesIO()
    pl.DataFrame(columns).write_parquet(content)
    return content.getvalue()


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(book):
    archive = zipfile.ZipFile(io.BytesIO(book))
    return {name: archive.read(name) for name in archive.namelist()}


def edited(book, old, new, part="xl/worksheets/sheet1.xml"):
    parts = parts_of(book)
    assert old in parts[part], parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def ods(rows):
    """A cell that starts with < is its own XML."""
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    cells = ("".join(c if c[0] == "<" else text.format(escape(c)) for c in row) for row in rows)
    body = "".join(f"<table:table-row>{each}</table:table-row>" for each in cells)
    spaces = " ".join(f'xmlns:{each}="urn:{each}"' for each in ("office", "table", "text", "calc"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{body}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        }
    )


def _record(kind, body=b""):
    assert len(body) < 128
    return (
        bytes([kind & 0x7F | 0x80, kind >> 7] if kind > 127 else [kind]) + bytes([len(body)]) + body
    )


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows):
    """A float is shown as a percentage, and bytes are an error's code."""
    cells = b""
    for number, row in enumerate(rows):
        cells += _record(0, struct.pack("<I", number) + bytes(13))
        for column, cell in enumerate(row):
            at = struct.pack("<II", column, isinstance(cell, float))
            if isinstance(cell, float):
                cells += _record(5, at + struct.pack("<d", cell))
            else:
                cells += (
                    _record(6, at + _wide(cell)) if isinstance(cell, str) else _record(3, at + cell)
                )
    extent = _record(148, struct.pack("<IIII", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    styles = b"".join(_record(47, struct.pack("<HH", 0, each) + bytes(12)) for each in (0, 9))
    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": f'<Relationships><Relationship Id="r" Type="{RELATIONS}/officeDocument" '
            'Target="xl/workbook.bin"/></Relationships>',
            "xl/_rels/workbook.bin.rels": f'<Relationships><Relationship Id="r1" '
            f'Type="{RELATIONS}/worksheet" Target="worksheets/sheet1.bin"/></Relationships>',
            "xl/workbook.bin": _record(156, bytes(8) + _wide("r1") + _wide("Data"))
            + _record(144)
            + _record(132),
            "xl/styles.bin": _record(617, struct.pack("<I", 2)) + styles + _record(618),
            "xl/worksheets/sheet1.bin": extent + _record(145) + cells + _record(146),
        }
    )
