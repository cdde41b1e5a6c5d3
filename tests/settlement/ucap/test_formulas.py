from fractions import Fraction

import pytest

from outages.platform.units import round_half_up
from settlement.ucap import formulas
from settlement.ucap.formulas import Rated
from settlement.ucap.seasons import Season


@pytest.mark.parametrize(("hours", "assessed"), [(4416, 883), (4344, 869), (4367, 873)])
def test_a_fifth_of_the_hours_are_assessed_and_a_tie_goes_to_the_earlier(hours, assessed):
    cushions = dict.fromkeys(range(hours), Fraction(5)) | {hours - 1: Fraction(-1)}
    assert formulas.tightest(cushions, Fraction(1, 5)) == [*range(assessed - 1), hours - 1]


@pytest.mark.parametrize(("year", "is_peak", "hours"), [(2018, True, 4416), (2019, False, 4344)])
def test_the_seasons(year, is_peak, hours):
    assert sum(end - start for start, end in Season("caiso", year, is_peak).spans) == hours * 3600


@pytest.mark.parametrize(
    ("factors", "nqc_mw", "ucap_mw"),
    [
        ("0.869 0.886 0.877", 500, "438.275"),
        ("0.884 0.901 0.893", 500, "445.875"),
        ("0.999 0.983 0.991", 800, "793.44"),
        ("0.857 0.882 0.891", 30, "26.1765"),
    ],
    ids=["gas, peak", "gas, off-peak", "nuclear, peak", "biogas, off-peak"],
)
def test_the_slides_cases_by_the_formula(factors, nqc_mw, ucap_mw):
    factor = formulas.weighted(list(map(Fraction, factors.split())), [45, 35, 20])
    assert factor * nqc_mw == Fraction(ucap_mw)


def local_fleet(second_ucap_mw):
    pairs = (750, 650), (450, second_ucap_mw), (600, 525)
    return [Rated(Fraction(nqc), Fraction(ucap)) for nqc, ucap in pairs]


@pytest.mark.parametrize(("second", "mw"), [(400, "1225.00"), (360, "1193.89"), (428, "1246.78")])
def test_the_three_local_examples(second, mw):
    assert str(round_half_up(formulas.to_ucap(Fraction(1400), local_fleet(second)), 2)) == mw


def test_the_third_local_example_is_short_in_nqc_terms():
    assert round(formulas.to_nqc(zip((600, 300, 325), local_fleet(428), strict=True))) == 1379
