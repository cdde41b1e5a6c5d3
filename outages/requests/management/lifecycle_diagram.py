"""The transition table as Markdown: a Mermaid state diagram, and the table itself."""

from collections import defaultdict

from outages.requests.judging.lifecycle import BY_CLOCK, TABLE, Transition
from outages.requests.models import VOID, WAITING, Status

GROUPS = {"waiting": WAITING}
"""Drawn as one box, so that an arrow from each member becomes one arrow from the box."""


def markdown() -> str:
    lines = ["```mermaid", *_diagram(), "```", "", "| Action | From | To | By | Meaning |"]
    lines.append("|---|---|---|---|---|")
    for name, each in TABLE.items():
        who = ", ".join(each.roles) or "system"
        cells = (name, ", ".join(each.sources), ", ".join(each.targets), who, each.meaning)
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _diagram() -> list[str]:
    arrows: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, transition in TABLE.items():
        for target in transition.targets:
            for source in _sources(transition, target):
                arrows[source, target].append(name)
    lines = ["stateDiagram-v2"]
    for name, members in GROUPS.items():
        lines += [f"  state {name} {{", *(f"    {member}" for member in members), "  }"]
    lines += [f"  [*] --> {status}" for status in (Status.DRAFT, Status.SUBMITTED, BY_CLOCK[0])]
    lines += [f"  {a} --> {b}: {', '.join(names)}" for (a, b), names in arrows.items() if a != b]
    return lines + [f"  {status} --> [*]" for status in VOID]


def _sources(transition: Transition, target: str) -> list[str]:
    sources = list(transition.sources)
    for name, members in GROUPS.items():
        if target not in members and set(members) <= set(sources):
            sources = [name, *(source for source in sources if source not in members)]
    return sources
