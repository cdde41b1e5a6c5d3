import io
import re
from collections import defaultdict
from html import unescape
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


class _TextReader(HTMLParser):
    UNREAD = ("script", "style", "code", "pre", "textarea")

    def __init__(self, html):
        super().__init__()
        self.parts, self.unread = [], 0
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.unread += tag in self.UNREAD

    def handle_endtag(self, tag):
        self.unread -= tag in self.UNREAD

    def handle_data(self, text):
        if not self.unread:
            self.parts.append(text)


def text_of(html):
    """What a person reads, but for what is set as code."""
    return " ".join(" ".join(_TextReader(html).parts).split())


def plots_of(html):
    """Each chart's numbers: the label of a row -> the label of a layer -> the text of its cell."""
    found = []
    for figure in re.findall(r"<figure[^>]* data-plot=.*?</figure>", html, re.DOTALL):
        layers = list(map(unescape, re.findall(r'data-label="(.*?)"', figure)))
        body = re.search(r"<tbody>(.*)</tbody>", figure, re.DOTALL)[1]
        rows = (row.split("<td>") for row in body.split("<tr><th>")[1:])
        found.append(
            {text_of(head): dict(zip(layers, cells, strict=True)) for head, *cells in rows}
        )
    return found
