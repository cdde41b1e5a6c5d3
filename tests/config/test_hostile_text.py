"""What a user types stays text wherever it is shown."""

import re

from django.utils import timezone

from outages.discussion.services import add_comment
from outages.platform.accounts.models import User
from outages.platform.notices.mail import send_due
from outages.platform.notices.services import tell
from outages.platform.saved.services import save_filter
from outages.requests.services import deny_outage
from settlement.disputes.services import file_dispute
from tests.support.cast import NOW
from tests.support.settling import issue
from tests.support.uploads import send

MARKUP = "\"'><img src=x>"


def test_on_every_page_that_a_link_reaches(cast):
    cell = MARKUP.replace('"', '""')
    fleet = "resource_id,name,sc,technology,pmax_mw,local_area,bus\n"
    fleet += f'A,"{cell}",OWN,gas,100,"{cell}","{cell}"'
    cast.load("resources", fleet)
    forced = cast.file(description=MARKUP)
    add_comment(actor=cast.owner, now=NOW, outage=forced, text=MARKUP)
    deny_outage(actor=cast.coordinator, now=NOW, outage=cast.request(), reason=MARKUP)
    line = issue(cast, cast.settle()).lines.get(resource__code="A")
    file_dispute(actor=cast.owner, now=NOW, line=line, grounds=MARKUP)
    save_filter(actor=cast.admin, now=NOW, name=MARKUP, url=f"/outages/?q={MARKUP}")
    send(cast.admin, "resources", fleet.replace("gas", f'"{cell}"'))
    browser, waiting, seen, showing = cast.browser("admin"), ["/", "/search/?q=img"], set(), 0

    while waiting:
        if (url := waiting.pop()) not in seen:
            seen.add(url)
            answer = browser.get(url, follow=True)
            assert "default-src 'self'" in answer["Content-Security-Policy"], url
            assert "<img src=x" not in answer.text, url
            showing += "&lt;img src=x" in answer.text
            links = re.findall(r'<a [^>]*?href="(/[^"#?]*)', answer.text)
            waiting += [each for each in links if not re.search(r"/file/|^/rules/.", each)]

    assert showing > 20


def test_in_an_e_mails_headers(cast, mailoutbox):
    User.objects.filter(username="coordinator").update(email="desk@radesk.example")
    title = "Hello\r\nBcc: other@radesk.example"
    tell("coordinator", title=title, body="", url="/", actor=cast.owner, now=NOW)
    send_due(now=timezone.now())
    assert (mailoutbox[0].message()["Bcc"], mailoutbox[0].recipients()) == (
        None,
        ["desk@radesk.example"],
    )
