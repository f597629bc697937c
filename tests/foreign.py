"""An invented foreign survey with its survey file. `python tests/foreign.py DIR` writes one."""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

PROVINCES = {"Coast": 0.3, "Hills": -0.3, "Plains": 0.0}  # with the mean of their log incomes
VILLAGES = 60
HOUSEHOLDS_A_VILLAGE = 10


def households(step):
    """The wave that comes after `step` others. With each wave incomes grow, and inequality falls clearly."""
    random = np.random.default_rng(step)
    village = np.repeat(np.arange(VILLAGES), HOUSEHOLDS_A_VILLAGE)
    province = np.array(list(PROVINCES))[village % len(PROVINCES)]
    level = 9.5 + 0.2 * step + pd.Series(province).map(PROVINCES) + random.normal(0, 0.1, VILLAGES)[village]
    market = np.exp(random.normal(level, 0.75 * 0.75**step)).round()
    is_helped = (market < np.quantile(market, 0.3)) & (random.random(market.size) < 0.7)
    assistance = np.where(is_helped, random.uniform(500, 3000, market.size).round(), 0)
    return pd.DataFrame(
        {
            "disposable": market + assistance,
            "assistance": assistance,
            "w": random.uniform(50, 150, market.size).round(1),
            "village": village,
            "province": province,
            "tenure": random.choice(["owner", "tenant"], market.size),
            "size": random.integers(1, 6, market.size),
        }
    )


def write_survey(folder, waves=(2018, 2021), stacked=False, regions=True, prices=True, benefit=True, **more):
    """Write Ruritania's survey, and return the path of its mine.toml. `more` are further keys, as `breaks=[2020]`."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    keys = {"name": "Ruritania, household budget survey", "unit": "crowns a year"}
    keys |= {"income": "disposable", "weight": "w", "cluster": "village"}
    if regions:
        keys["region"] = "province"
    if benefit:
        keys["benefit"] = "assistance"
    if stacked:
        keys |= {"file": "all.csv", "wave": "year"}
    lines = [f"{key} = {json.dumps(value)}" for key, value in (keys | more).items()]
    if prices:
        levels = (f'"{wave}" = {100 - 4 * (len(waves) - 1 - step)}' for step, wave in enumerate(waves))
        lines.append(f"prices = {{ {', '.join(levels)} }}")

    tables = {wave: households(step) for step, wave in enumerate(waves)}
    if stacked:
        pd.concat(table.assign(year=wave) for wave, table in tables.items()).to_csv(folder / "all.csv", index=False)
    else:
        lines.append("\n[waves]")
        for wave, table in tables.items():
            table.to_csv(folder / f"hbs{wave}.csv", index=False)
            lines.append(f'"{wave}" = "hbs{wave}.csv"')
    (folder / "mine.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return str(folder / "mine.toml")


if __name__ == "__main__":
    print(write_survey(sys.argv[1]))
