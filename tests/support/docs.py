import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def examples(page, language):
    """All of a page's code in one language, as one script."""
    blocks = re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text(), re.S | re.M)
    assert blocks, f"{page} has no {language} example"
    return "\n".join(blocks)
