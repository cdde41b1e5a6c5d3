import re

from tests.support.docs import DOCS


def test_each_guarantee_names_a_test_that_exists():
    sources = "".join(path.read_text() for path in (DOCS.parent / "tests").rglob("test_*.py"))
    named = re.findall(r"`(test_\w+)`", (DOCS / "guarantees.md").read_text())
    assert len(named) > 30
    assert [name for name in named if f"def {name}(" not in sources] == []


def test_each_link_between_pages_leads_to_a_heading():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
        return {"", *(re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in titles)}

    broken = [
        (page.name, target, anchor)
        for page in (DOCS.parent / "README.md", *DOCS.glob("*.md"))
        for target, anchor in re.findall(r"\]\(([\w/-]+\.md)?#?([\w-]*)\)", page.read_text())
        if anchor not in anchors(page.parent / target if target else page)
    ]
    assert broken == []


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\(docs/([\w-]+\.md)", (DOCS.parent / "README.md").read_text())
    assert {page.name for page in DOCS.glob("*.md")} == set(linked)


def test_each_path_into_the_code_exists():
    path = r"`((?:config|outages|substitution|settlement|tests)/(?:[\w/]+\.\w+|[\w/]*\w))`"
    named = {each for page in DOCS.glob("*.md") for each in re.findall(path, page.read_text())}
    assert len(named) > 100
    assert [each for each in named if not (DOCS.parent / each).exists()] == []
