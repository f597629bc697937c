"""Invented households in the layout of Eurostat's restricted EU-SILC files."""

import numpy as np
import pandas as pd
from surveys.made_up import save

import ineqlib as iq

COUNTRIES = ["AT", "EE", "ES", "FR", "GR", "IE", "IT", "LU", "PT", "SE"]
NUMBER = np.arange(400)


def tables(code, *, paid=(0, 40), amount=400, spread=0.6, year=2004, **columns):
    """The D and H tables of 400 households, poorest first, with a benefit for those between two places.

    `columns` replace or add variables of the H table.
    """
    benefit = np.where((paid[0] <= NUMBER) & (paid[1] > NUMBER), amount, 0)
    income = iq.Lognormal(9, spread).quantile((NUMBER + 0.5) / 400) + benefit
    d = pd.DataFrame({"DB010": year, "DB020": code, "DB030": NUMBER + 1, "DB090": 100})
    h = pd.DataFrame({"HB010": year, "HB020": code, "HB030": NUMBER + 1, "HX040": 1, "HX050": 1})
    return d, h.assign(HY020=income, HY060N=benefit).assign(**columns)


def restricted(folder, codes, *, year=2004, **options):
    """Write such files for some countries, and return the folder's name."""
    for code in codes:
        d, h = tables(code, year=year, **options)
        save(folder, {f"UDB_c{code}{year % 100:02}D.csv": d, f"UDB_c{code}{year % 100:02}H.csv": h})
    return str(folder)
