"""The design that `surveys.read` builds: rows left out, replicates, implicates, domains and identifiers."""

import numpy as np
import pandas as pd
import pytest

import ineqlib as iq
from ineqlib import surveys
from ineqlib.surveys import DataError

INCOMES = np.array([10, 20, 30, 60])
FACTORS = np.array([[1.5, 1.5, 0.5, 0.5], [0.5, 0.5, 1.5, 1.5], [1.5, 0.5, 1.5, 0.5], [0.5, 1.5, 0.5, 1.5]])
REPLICATES = {"weight": "w", "replicates": "rep", "replicate_scale": 1}
CLUSTERED = {"weight": "w", "strata": "s", "cluster": "c"}


@pytest.fixture
def read(tmp_path):
    def saved_and_read(table, **options):
        (tmp_path / "own.csv").write_text(table if isinstance(table, str) else table.to_csv(index=False))
        return surveys.read(tmp_path / "own.csv", **options)

    return saved_and_read


def with_replicates(weights, table, **columns):
    replicates = {f"rep{number}": column for number, column in enumerate(table.T, start=1)}
    return pd.DataFrame({"income": INCOMES, "w": weights, **replicates, **columns})


def clustered():
    """Two strata of three clusters, of which the last has no income."""
    incomes = [5, 10, 200, 4, 12, 190, None, None, None, 60, 65, 70, 58, 66, 72, None, None, None]
    return pd.DataFrame(
        {"s": np.repeat([1, 2], 9), "c": np.tile(np.repeat([1, 2, 3], 3), 2), "w": 1, "income": incomes}
    )


def imputed():
    """Thirty households with five imputations each."""
    generator = np.random.default_rng(0)
    incomes = np.repeat(generator.lognormal(10, 1, 30), 5)
    incomes[:50] *= generator.lognormal(0, 0.3, 50)
    table = pd.DataFrame({"home": np.repeat(np.arange(1, 31), 5), "k": np.tile(np.arange(1, 6), 30), "w": 20})
    return table.assign(income=incomes.round(), y1=table.home * 10 + table.k)


def test_clusters_with_no_income_stay_in_the_design(read):
    survey = read(clustered(), **CLUSTERED)
    assert survey.estimate(iq.gini).se == pytest.approx(0.0982, abs=5e-5)
    assert (survey.size, survey.design.clusters) == (12, 6)


@pytest.mark.parametrize("spoilt", [{"w": 0}, {"w": None}, {"w": -3, "income": None}, {"keep": 0}])
def test_a_row_stays_in_the_design_whatever_leaves_it_out(read, spoilt):
    table = clustered().assign(keep=1).astype(float)
    table.loc[table.income.isna(), ["income", *spoilt.keys() - {"income"}][: len(spoilt) + 1]] = 7
    for column, value in spoilt.items():
        table.loc[table.c == 3, column] = value
    assert read(table, where="keep=1", **CLUSTERED).estimate(iq.gini).se == pytest.approx(0.0982, abs=5e-5)


@pytest.mark.parametrize(
    "row", [",-3,0,9,,,,1", ",x,vacant,inf,,,1,1", "5,0,0,0,,,,1", "NIU,-1,0,9,,,1,0", "5,1,1,0,,,1,0"]
)
def test_a_row_that_is_left_out_is_not_judged(read, row):
    text = f"income,w,size,kids,s,c,id,keep\n10,1,1,0,a,a,1,1\n{row}\n30,1,1,0,a,b,2,1\n"
    survey = read(text, scale="oecd", size="size", children="kids", id="id", where="keep=1", **CLUSTERED)
    assert iq.gini(survey.sample()) == pytest.approx(0.25)
    assert sum(survey.provenance()["dropped"].values()) == 1


def test_text_is_still_refused_in_a_row_that_is_used(read):
    with pytest.raises(DataError, match="row 4, column w: 'y' is not a number"):
        read("income,w\n10,1\n,x\n30,y\n", weight="w")


def test_the_correction_for_a_finite_population(read):
    table = pd.DataFrame({"income": INCOMES, "homes": 16})
    assert read(table, fpc="homes").estimate(iq.mean).se == pytest.approx(INCOMES.std(ddof=1) / 2 * np.sqrt(0.75))


@pytest.mark.parametrize(("rule", "variance"), [("certainty", 100), ("average", 200), ("centre", 100 + 900)])
def test_the_rule_for_a_lone_cluster(read, rule, variance):
    survey = read("income,s\n10,a\n20,a\n60,b\n", strata="s", lone=rule)
    assert survey.estimate(iq.mean).se == pytest.approx(np.sqrt(variance) / 3)
    assert "Strata with one cluster" in survey.provenance()["notes"][-1]


@pytest.mark.parametrize(("weight", "unit"), [(100, 100), (1, 100), (100, 1)])
def test_replicates_in_any_unit(read, weight, unit):
    survey = read(with_replicates(weight, unit * FACTORS), **REPLICATES)
    assert survey.estimate(iq.mean).se == pytest.approx(7.9057, abs=5e-5)


@pytest.mark.parametrize("factors", [False, True])
@pytest.mark.parametrize("scales", [0.05, [1, 0.5, 0.25, 2]])
def test_replicates_count_persons_under_a_scale(read, factors, scales):
    weights, size = np.array([100, 250, 400, 30]), np.array([1, 2, 5, 3])
    table = with_replicates(weights, FACTORS * (1 if factors else weights[:, None]), size=size)
    options = REPLICATES | {"replicate_scale": scales, "replicate_factors": factors}
    found = read(table, scale="per-head", size="size", **options).estimate(iq.mean)
    means = np.array([np.average(INCOMES / size, weights=weights * size * factor) for factor in FACTORS.T])
    assert found.se == pytest.approx(np.sqrt(np.sum(scales * (means - found.value) ** 2)))


def test_a_negative_replicate_weight_is_no_missing_code(read):
    table = with_replicates(100, 100 * FACTORS)
    table.loc[1, "rep1"] = -5
    assert read(table, missing=-5, **REPLICATES).estimate(iq.mean).se == pytest.approx(7.43, abs=0.01)


def test_the_main_weight_may_share_the_replicates_prefix(read):
    table = with_replicates(100, 100 * FACTORS).rename(columns={"w": "rep0"})
    assert read(table, **REPLICATES | {"weight": "rep0"}).design.replicates == 4


@pytest.mark.parametrize(("zeroth", "replicates"), [(100, 4), (100 * FACTORS[0], 5)])
def test_a_copy_of_the_main_weight_is_no_replicate(read, zeroth, replicates):
    assert read(with_replicates(100, 100 * FACTORS, rep0=zeroth), **REPLICATES).design.replicates == replicates


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"replicate_scale": None}, "needs the --replicate-scale"),
        ({"replicates": None}, "need --replicates"),
        ({"replicates": "rap"}, "did you mean 'rep'"),
        ({"replicate_scale": [1, 2]}, "has 4 replicates"),
        ({"weight": None}, "needs the main --weight"),
        ({"cluster": "w"}, "leave out --strata, --cluster"),
    ],
)
def test_replicate_options_must_fit_together(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(with_replicates(100, 100 * FACTORS), **REPLICATES | options)


@pytest.mark.parametrize("column", ["k", "home", "y1"])
def test_implicates_follow_rubins_rules(read, column):
    table = imputed()
    each = [iq.estimate(iq.gini, part.income, iq.Design(part.w)) for _, part in table.groupby("k")]
    values = [one.value for one in each]
    variance = np.mean([one.se**2 for one in each]) + 1.2 * np.var(values, ddof=1)
    found = read(table, weight="w", implicate=column, id="home").estimate(iq.gini)
    assert (found.value, found.se) == pytest.approx((np.mean(values), np.sqrt(variance)))


def test_the_unimputed_original_is_left_out_by_a_condition(read):
    table = imputed()
    stacked = pd.concat([table[table.k == 1].assign(k=0), table])
    survey = read(stacked, implicate="k", where="k>0")
    assert survey.design.implicates == 5
    assert survey.estimate(iq.gini).se == pytest.approx(read(table, implicate="k").estimate(iq.gini).se)


def test_replicates_may_stand_in_the_first_implicate_alone(read):
    first = with_replicates(100, 100 * FACTORS, k=1)
    table = pd.concat([first, first[["income", "w"]].assign(k=2, income=INCOMES + 2)])
    found = read(table, implicate="k", **REPLICATES).estimate(iq.mean)
    assert (found.value, found.se**2) == pytest.approx((31, 62.5 + 1.5 * 2))


@pytest.mark.parametrize(
    ("where", "incomes"),
    [
        ("year=2021", [3, 4]),
        ("YEAR == 2021.0", [3, 4]),
        ("year!=2021", [1, 2]),
        ("year<2021", [1, 2]),
        ("income>=2", [2, 3, 4, 5]),
        ("place=new york", [1, 3, 5]),
        ("place='New York'", [1, 3, 5]),
        ("place=a>b", [2, 4]),
        (["year>2020", "place!=a>b"], [3]),
    ],
)
def test_conditions_choose_rows(read, where, incomes):
    text = "income,year,place\n1,2020,New York\n2,2020,a>b\n3,2021,New York\n4,2021,a>b\n5,,New York\n"
    assert read(text, where=where).frame.income.tolist() == incomes


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("year", "write --where as COL=VALUE"),
        ("year>2020 and income>1", "needs one number"),
        ("year>1+1", "needs one number"),
        ("year<>2020", "write != for <>"),
        ("place>3", "place has no numbers for >; choose its labels with = or !="),
        ("note=a", "no row has note = 'a'; it is empty"),
        ("len(place)=1", "has no column"),
        ("place=Z", "its values are: N, S"),
        (["place=N", "place=S"], "a row must meet every --where"),
    ],
)
def test_a_condition_is_parsed_and_never_evaluated(read, where, message):
    with pytest.raises(ValueError, match=message):
        read("income,year,place,note\n1,2020,N,\n2,2021,S,\n", where=where)


def test_a_stored_date_is_chosen_by_its_day(tmp_path):
    pd.DataFrame({"income": [1, 2], "day": pd.to_datetime(["2020-01-31", "2021-01-31"])}).to_parquet(tmp_path / "a.pq")
    assert surveys.read(tmp_path / "a.pq", where="day=2021-01-31").frame.income.tolist() == [2]


def test_a_domain_keeps_the_populations_poverty_line(read):
    table = pd.DataFrame({"income": [4, 5, 6, 7, 8, 20, 22, 24, 26, 28, 30]})
    survey = read(table, where="income<10")
    assert survey.estimate(iq.poverty_rate, line="population").value == 1
    assert survey.estimate(iq.poverty_rate, line="domain").value == 0
    in_library = iq.estimate(iq.gini, table.income, iq.Design(np.ones(11)), domain=table.income < 10)
    assert survey.estimate(iq.gini).se == pytest.approx(in_library.se)


def test_several_columns_make_one_group_or_one_identifier(read):
    text = "year,region,income\n2020,N,10\n2020,S,20\n2021,N,100\n2021,S,200\n"
    groups = read(text, by=["year", "region"], id=["year", "region"]).frame.group
    assert groups.tolist() == ["2020, N", "2020, S", "2021, N", "2021, S"]
    with pytest.raises(DataError, match="row 6: duplicate household"):
        read(text + "2020,S,5\n", id=["year", "region"])


def test_strata_that_are_numbered_within_countries(read):
    table = pd.concat([clustered().assign(country="A"), clustered().assign(country="B", income=lambda t: 3 * t.income)])
    crossed = read(table, **CLUSTERED | {"strata": ["country", "s"]})
    by_hand = read(table.assign(s=table.country + table.s.astype(str)), **CLUSTERED)
    assert (crossed.design.strata, crossed.design.clusters) == (4, 12)
    assert crossed.estimate(iq.gini).se == pytest.approx(by_hand.estimate(iq.gini).se)
    assert read(table, **CLUSTERED | {"cluster": ["country", "c"]}).design.clusters == 12
    with pytest.raises(DataError, match=r"row 2 .*: the stratum country or s is missing"):
        read(table.assign(country=table.country.replace("A", "")), **CLUSTERED | {"strata": ["country", "s"]})


def test_further_columns_come_as_numbers_or_as_labels(read):
    text = "income;aid;place;n\n10;1,5;N;4\n20;-9;2;1\n35;;;1\n"
    frame = read(text, columns=["aid", "place"], missing=-9, size="n", scale="sqrt").frame
    assert frame.aid.tolist() == pytest.approx([1.5, np.nan, np.nan], nan_ok=True)
    assert frame.place.tolist()[:2] == ["N", "2"]
    assert (frame.members.tolist(), frame.units.tolist()) == ([4, 1, 1], [2, 1, 1])


@pytest.mark.parametrize("column", ["k", "home", "y1"])
def test_one_year_of_a_stacked_imputed_file(read, column):
    stacked = pd.concat([imputed().assign(year=2019, income=7), imputed().assign(year=2022)])
    found = read(stacked, implicate=column, id="home", keep="year=2022").estimate(iq.gini)
    assert found.se == pytest.approx(read(imputed(), implicate="k").estimate(iq.gini).se)


def test_one_row_of_each_household_in_each_implicate(read):
    people = imputed().loc[np.repeat(np.arange(150), 2)]
    found = read(people, implicate="k", household="home").estimate(iq.gini)
    assert found.se == pytest.approx(read(imputed(), implicate="k").estimate(iq.gini).se)
