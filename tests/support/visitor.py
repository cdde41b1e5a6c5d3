"""Someone who uses the demo in Chromium."""

import re

UNIT, SPARE = "BIRCH_2_CT2", "LAUREL_4_RSV1"


class Visitor:
    def __init__(self, chromium, server, **options):
        from playwright.sync_api import expect

        self.server, self.expect, self.faults = server, expect, []
        self.page = page = chromium.new_page(**options)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on(
            "request",
            lambda sent: sent.url.startswith((server.url, "data:")) or self.faults.append(sent.url),
        )

    def click(self, target):
        """A click returns when the next page starts to arrive, so its last row may be missing."""
        target.click()
        self.page.wait_for_load_state()

    def sign_in(self, role):
        self.page.goto(self.server.url + "sign-in/")
        self.click(self.page.get_by_role("button", name=re.compile(f"^{role}")))

    def follow(self, name):
        """One that is folded away in the menu is unfolded first."""
        page = self.page
        link = page.get_by_role("link", name=name, include_hidden=True)
        link.first.wait_for(state="attached")
        page.wait_for_load_state()
        group = page.locator("#menu details").filter(has=link).first
        if group.count() and not link.first.is_visible():
            if not group.is_visible():
                self.press("Menu")
            if not link.first.is_visible():
                group.locator("summary").click()
        self.click(page.get_by_role("link", name=name).first)

    def press(self, name):
        self.click(self.page.get_by_role("button", name=name, exact=True))

    def fill(self, values):
        for label, value in values.items():
            self.page.get_by_label(re.compile(f"^{label}")).fill(value)

    def sees(self, text, within="main"):
        self.expect(self.page.locator(within).first).to_contain_text(text)

    def fits_the_screen(self):
        self.page.locator("main").wait_for()
        self.page.wait_for_load_state()
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def start_outage(self, start, end, nature, unit=UNIT):
        self.page.goto(self.server.url)
        self.follow("File an outage")
        self.fill({"Resource": unit, "Start": start, "End": end, "What happened": "Bearing."})
        self.page.get_by_label("Nature of work").select_option(nature)
        self.page.get_by_role("button", name="Fully out").click()
