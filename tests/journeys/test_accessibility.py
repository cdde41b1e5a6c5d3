"""axe's WCAG 2.1 AA rules, on one page of each kind that each role's links reach."""

import re

import pytest
from django.urls import resolve

from tests.support.visitor import Visitor

ROLES = {
    "Scheduling coordinator": {"viewport": {"width": 390, "height": 844}},
    "Outage coordinator": {"color_scheme": "dark"},
    "Settlement staff": {},
    "Auditor": {},
    "Admin": {},
}
"""The SC is on a phone."""
FOR_ALL = ("home", "fleet", "charges", "timeline", "exception-list")
RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
LINKS = "[...document.querySelectorAll('a[href]')].map(link => link.getAttribute('href'))"
DRAWN = "() => !document.querySelector('[data-plot]:not([data-drawn])')"
NOT_PAGES = re.compile(r"export=|/file/|/attachments/|^/api/|/templates/|^/metrics")


def test_every_kind_of_page(chromium, served_demo):
    """Each is checked for the first role that reaches it, and `FOR_ALL` for every role."""
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    checked, faults = set(), []
    for role, options in ROLES.items():
        visitor = Visitor(chromium, served_demo, **options)
        visitor.sign_in(role)
        waiting, opened = ["/"], set()
        while waiting:
            path = waiting.pop(0)
            name = resolve(path.partition("?")[0]).url_name
            is_way_in = name in FOR_ALL or (name.endswith("-list") and name[:3] in ("run", "stu"))
            if name in opened or (name in checked and not is_way_in):
                continue
            opened.add(name)
            visitor.page.goto(served_demo.url + path[1:])
            links = (link.partition("#")[0] for link in visitor.page.evaluate(LINKS))
            waiting += [link for link in links if link[:1] == "/" and not NOT_PAGES.search(link)]
            if name not in checked or name in FOR_ALL:
                checked.add(name)
                visitor.page.wait_for_function(DRAWN)
                found = axe.run(visitor.page, options=RULES).response["violations"]
                faults += [
                    (role, path, each["id"], each["nodes"][0]["html"][:90]) for each in found
                ]
                faults += [] if visitor.fits_the_screen() else [(role, path, "too wide")]
    assert faults == []
    assert len(checked) > 90
