from dataclasses import dataclass

from django.db import models

from outages.tariff.months import Month


class Method(models.TextChoices):
    CAISO = "caiso", "CAISO's proposal"
    CPUC = "cpuc", "The CPUC staff's variant"


FIRST_PEAK_MONTH, LAST_PEAK_MONTH = {Method.CAISO.value: 5, Method.CPUC.value: 6}, 10


def is_peak_month(method: str, number: int) -> bool:
    return FIRST_PEAK_MONTH[method] <= number <= LAST_PEAK_MONTH


@dataclass(frozen=True)
class Season:
    """CAISO's off-peak season ends in its year. The CPUC staff's is the rest of a calendar year."""

    method: str
    year: int
    is_peak: bool

    @property
    def months(self) -> list[Month]:
        first = Month(self.year, 1) - (2 if self.method == Method.CAISO else 0)
        year = first.through(first + 11)
        return [each for each in year if is_peak_month(self.method, each.number) == self.is_peak]

    @property
    def spans(self) -> list[tuple[int, int]]:
        return [(int(m.start_at.timestamp()), int(m.end_at.timestamp())) for m in self.months]

    @property
    def label(self) -> str:
        if self.is_peak or self.method == Method.CPUC:
            return f"{'Peak' if self.is_peak else 'Off-peak'} {self.year}"
        return f"Off-peak {self.year - 1}-{self.year % 100:02}"
