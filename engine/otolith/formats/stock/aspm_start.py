"""When a stock's ASPM starts, and in what state."""

from typing import Any

import numpy as np

from otolith.aspm.data import AspmData
from otolith.formats.stock.aspm_selectivity import Selectivities
from otolith.formats.stock.biology import Biology
from otolith.formats.stock.catches import CatchAtAge, aged_catches, catch_at_age, is_wholly_aged
from otolith.formats.stock.cohorts import RECENT_YEARS, rough_f
from otolith.formats.stock.remarks import Remarks
from otolith.formats.stock.tables import Stock

EARLY_CATCH = 0.1  # of the largest; a stock whose first catch is below this is taken as unfished then
# With exact catches, an error in the stock grows about e-fold for each unit of F. Past this total the search stalls.
MOST_TOTAL_F, FEWEST_YEARS = 15.0, 15
HIGHEST_EARLIER_F = 2.0


def _enough_ages(stock: Stock) -> CatchAtAge | None:
    catch = catch_at_age(stock, Remarks()) if aged_catches(stock) else None
    return catch if catch and min(len(catch.years), len(catch.ages)) >= 3 else None


def first_year_of(stock: Stock, years: range, remarks: Remarks) -> int:
    """That of the catches, unless the catch at age shows that the stock has been fished too hard for too long."""
    if not is_wholly_aged(stock) or (catch := _enough_ages(stock)) is None:
        return years[0]
    m = Biology(stock, catch.years, catch.ages, Remarks()).natural_mortality()
    too_early = int((rough_f(catch.numbers, m, catch.mean_weights)[::-1].cumsum() > MOST_TOTAL_F).sum())
    first = min(catch.years[0] + too_early, years[-1] - FEWEST_YEARS + 1)
    if not too_early or first <= years[0]:
        return years[0]
    remarks.warn(
        f"The ASPM starts in {first} unless the settings say otherwise: it takes each catch as exact, and cannot be "
        "fitted through a longer run of such heavy fishing. The VPA can. The earlier F and the years of biology suit "
        "that start, so set them with any other."
    )
    return first


def _earlier_f(stock: Stock, data: AspmData, first_year: int, selectivities: Selectivities) -> list[float]:
    """By age, from a cohort analysis of the years just before the start, or else of the first ones."""
    catch = _enough_ages(stock)
    if catch is None or selectivities.main is None or not catch.years[0] - RECENT_YEARS < first_year <= catch.years[-1]:
        return []
    m = data.biology.natural_mortality[np.clip(np.array(catch.ages) - data.first_age, 0, len(data.ages) - 1)]
    by_year = rough_f(catch.numbers, np.tile(m, (len(catch.years), 1)), catch.mean_weights)
    start = max(first_year - RECENT_YEARS - catch.years[0], 0)
    limb = selectivities.limbs[selectivities.main]
    f = min(float(np.median(by_year[start : start + RECENT_YEARS])), HIGHEST_EARLIER_F) * limb[: int(limb.argmax()) + 1]
    return [float(f"{each:.2g}") for each in f]


def initial_state(
    stock: Stock, data: AspmData, first_year: int, selectivities: Selectivities, remarks: Remarks
) -> dict[str, Any]:
    catch = data.catch.sum(axis=1)
    began_unfished = catch[0] < EARLY_CATCH * catch.max() if stock.starts_unfished is None else stock.starts_unfished
    if began_unfished and first_year == data.first_year:
        return {"state": "unfished"}
    if earlier_f := _earlier_f(stock, data, first_year, selectivities):
        remarks.tell(
            f"The stock was fished before {first_year}. Its first numbers have the ages that an F of "
            f"{earlier_f[-1]:g} would leave, as a cohort analysis suggests, and their level is estimated."
        )
        return {"state": "estimated", "earlier_f": earlier_f}
    remarks.warn(
        f"The stock was fished before {first_year}, but no ages show how hard, so it starts as an estimated fraction "
        "of an unfished stock. That gives it too many old fish: set the earlier F if it is known."
    )
    return {"state": "estimated", "fraction": 0.5}
