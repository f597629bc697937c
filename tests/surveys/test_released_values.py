"""Values of the notebooks' parameters with which a release ran, although the data cannot meet them."""

import pytest
from in_process import Run

from ineqlib import surveys


@pytest.mark.parametrize("year", [1800, 0])
def test_a_price_year_that_the_index_lacks_gives_nominal_incomes(year):
    surveys.describe("ecv").check([2009, 2013], price_year=year)
    data = Run("spain", price_year=year).scope["data"]
    assert (data.nominal, data.unit) == ([2009, 2013], "euros at current prices")
    assert data[2009].frame.income.equals(surveys.ecv(2009, "adults").frame.income)
    assert "are nominal" in data.notices[-1]


def test_waves_says_that_its_incomes_are_nominal():
    run = Run("waves", ecv=[2019, 2022], shiw=[1995, 1998], price_year=1800)
    assert [source.nominal for source in run.scope["sources"]] == [[2019, 2022], [1995, 1998]]
    assert "not corrected for inflation" in str(run.records)
