"""Starting: a first `migrate`, a command with nothing to do, and the demo's first page."""

import shutil
import time
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection

from config.benchmark.batch import Bench
from config.benchmark.harness import Cost, Finding, Site
from outages.platform.errors import Conflict


def starts(bench: Bench) -> Iterator[Finding]:
    yield bench.against_baseline("First `migrate`", 1, lambda: _new_site(bench).run("migrate"))
    yield bench.against_baseline(
        "`verify_audit` on an empty trail", 0.2, lambda: bench.empty.run("verify_audit")
    )
    yield bench.against_baseline(
        "First `serve --demo`, until its first page", 3, lambda: _first_page(_new_site(bench))
    )


def _new_site(bench: Bench) -> Site:
    shutil.rmtree(home := bench.path("new"), ignore_errors=True)
    return Site(home)


def _first_page(site: Site) -> Cost:
    started = time.perf_counter()
    with site.serve("serve", "--demo") as address, closing(HTTPConnection(address)) as link:
        link.request("GET", "/sign-in/")
        if (status := link.getresponse().status) != 200:
            raise Conflict.because("benchmark", f"The demo's first page gave {status}.")
        return Cost(time.perf_counter() - started)
