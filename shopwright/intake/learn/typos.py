"""Tells slips of the hand from a plant's own good and bad days.

Cutting off every far value would flatter the plant, since bad days are real and lie on one side.
So the values are sorted into bands, each 3.16 times as far from the usual as the one before. A
real tail thins out from band to band. Misplaced digits and wrong dates do not: they pile up at ten
or a hundred times the usual. The cut is made where the thinning stops.
"""

import numpy as np
import pandas as pd

BAND = np.log(10) / 2
MAD_TO_SIGMA = 1.4826
ENOUGH_TO_JUDGE = 3
GAP = 1.75


def usual(values: pd.Series, groups: list[list[pd.Series]]) -> pd.Series:
    """The median of each value's first group that is large enough to outvote a typo."""
    medians = pd.Series(np.nan, index=values.index)
    for keys in groups:
        group = values.groupby(keys, dropna=False)
        enough = group.transform("count") >= ENOUGH_TO_JUDGE
        medians = medians.fillna(group.transform("median").where(enough))
    return medians


def far_above(ratios: pd.Series) -> pd.Series:
    """Marks the ratios to the usual value that lie past the end of the real upper tail."""
    bands = pd.Series(np.log(ratios) / BAND).round()
    counts = np.bincount(bands[bands >= 0].astype(int), minlength=3).astype(float)
    counts[0] /= 2  # The middle band reaches to both sides.
    for band in range(2, len(counts)):
        inner, last, here = counts[band - 2 : band + 1]
        if here * inner > 2 * last**2 or last == 0:
            return bands >= band
    return pd.Series(False, index=ratios.index)


def out_of_reach(ratios: pd.Series) -> pd.Series:
    """Marks the ratios that are at least double the usual and far past all ordinary scatter."""
    logs = pd.Series(np.log(ratios))
    return logs > max(np.log(2), 8 * MAD_TO_SIGMA * logs.abs().median())


def past_a_gap(ratios: pd.Series) -> pd.Series:
    """Marks the ratios that are at least double the usual, and that no other ratios lead up to."""
    rising = np.sort(np.append(ratios[ratios > 1], 1.0))
    apart = rising[1:][(rising[1:] > GAP * rising[:-1]) & (rising[1:] >= 2)]
    return ratios >= apart.min(initial=np.inf)
