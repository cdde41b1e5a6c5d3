import io
from collections import defaultdict
from html.parser import HTMLParser

import xlsxwriter
from python_calamine import CalamineWorkbook


class _FormReader(HTMLParser):
    def __init__(self, form_id):
        super().__init__()
        self.form_id, self.inside, self.field = form_id, False, None
        self.values = defaultdict(list)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.inside = self.form_id in (None, given.get("id"))
        if not self.inside or (tag == "input" and "name" not in given):
            return
        if tag in ("select", "textarea"):
            self.field = tag, given["name"]
        elif tag == "option" and "selected" in given:
            self.values[self.field[1]].append(given["value"])
        elif tag == "input" and (given["type"] not in ("radio", "checkbox") or "checked" in given):
            self.values[given["name"]].append(
                given.get("value", "on" if "checked" in given else "")
            )

    def handle_data(self, text):
        if self.field and self.field[0] == "textarea":
            self.values[self.field[1]].append(text.strip())

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.field = None


def as_sent(page, form_id="filing", **changes):
    """What a browser would post if a page's form were sent as drawn, but for `changes`."""
    reader = _FormReader(form_id)
    reader.feed(page.text)
    return dict(reader.values) | changes


def sheets(content):
    """Each sheet of a workbook, as rows."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def workbook(answer):
    return sheets(answer.content)


def book_of(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
    return content.getvalue()
