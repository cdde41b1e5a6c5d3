from dataclasses import dataclass
from datetime import datetime

MOST_OF_A_KIND = 20


@dataclass(frozen=True)
class Item:
    title: str
    detail: str
    url: str
    action: str
    due_at: datetime | None = None
    due_means: str = ""
