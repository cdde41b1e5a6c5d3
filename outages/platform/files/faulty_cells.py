"""The texts that stand for cells with no usable value, which must never be taken for blank."""

import re

_MARK = "\uffff"
"""No character, so no cell holds it."""
_ERROR = re.compile(
    r"#(N/A|NV|(REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|BUSY|CONNECT|UNKNOWN|ERROR)!"
    r"|NAME\?|GETTING_DATA|#{2,})|Err:5\d\d"
)

UNCALCULATED = (
    f"{_MARK}The cell is a formula with no stored value. Open the workbook in a spreadsheet "
    "program and save it, or paste values."
)
MERGED = f"{_MARK}The cell is merged with a number above it. Give each row its own."


def error_cell(shown: str) -> str:
    return f"{_MARK}The cell shows the error {shown[:40]}. Mend its formula, or type the value."


def is_faulty(text: str) -> bool:
    return text.startswith(_MARK)


def fault_of(text: str, *, is_prose: bool) -> str | None:
    """An error that was saved as CSV, or pasted as a value, is only its text."""
    if is_faulty(text):
        return text[1:]
    if "\x00" in text:
        return "The cell holds a NUL character, which cannot be stored. Type it again."
    if text.startswith(("#", "Err:")) and not is_prose and _ERROR.fullmatch(text):
        return error_cell(text)[1:]
    return None
