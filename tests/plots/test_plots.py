"""The pictures hold the right numbers, keep labels as text and show no respondent."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ineqlib as iq
from ineqlib import plots

CURVES = [
    plots.lorenz,
    plots.generalized_lorenz,
    plots.bonferroni,
    plots.lorenz_density,
    plots.quantiles,
    plots.cdf,
    plots.density,
    plots.thresholds,
]
INCOMES = np.random.default_rng(0).lognormal(size=2000)
DESIGN = iq.Design(np.ones(INCOMES.size))


@pytest.fixture(autouse=True)
def journal_style():
    with plt.style.context(plots.STYLE):
        yield
    plt.close("all")


def texts(artists):
    return [each.get_text() for each in artists]


@pytest.mark.parametrize("picture", CURVES)
def test_a_survey_is_drawn_on_a_grid_without_its_richest_row(picture):
    ax = picture(INCOMES, color="red", lw=3)
    line = ax.lines[0]
    assert ax is plt.gca() and ax.get_xlabel() and ax.get_ylabel() and ax.get_legend() is None
    assert (line.get_color(), line.get_linewidth()) == ("red", 3)
    assert len(line.get_xdata()) <= 301 and INCOMES.max() not in line.get_xydata()


@pytest.mark.parametrize(
    ("picture", "formula"),
    [
        (plots.lorenz, lambda p: p**2),
        (plots.generalized_lorenz, lambda p: 2 * p**2),
        (plots.bonferroni, lambda p: p),
        (plots.lorenz_density, lambda p: 2 * p),
        (plots.thresholds, lambda p: 2 * p),
        (plots.quantiles, lambda p: 4 * p),
        (plots.cdf, lambda income: income / 4),
        (plots.density, lambda income: income * 0 + 1 / 4),
    ],
)
def test_the_curves_of_a_uniform_distribution(picture, formula):
    x, y = picture(iq.Uniform(0, 4)).lines[0].get_data()
    assert_allclose(y, formula(x), atol=1e-9)


def test_a_short_vector_gets_its_exact_kinks_and_steps():
    _, (left, right) = plots.panels(["Lorenz", "Quantiles"])
    kinks = plots.lorenz([3, 1, 2], ax=left).lines[0].get_xydata()
    assert_allclose(kinks, [[0, 0], [1 / 3, 1 / 6], [2 / 3, 1 / 2], [1, 1]])
    assert_allclose(plots.quantiles([3, 1], ax=right).lines[0].get_xydata(), [[0, 1], [0.5, 1], [0.5, 3], [1, 3]])


def test_weights_go_with_their_labels():
    ax = plots.generalized_lorenz({"a": [1, 3], "b": [1, 3]}, weights={"b": [1, 3], "a": [3, 1]})
    assert [line.get_ydata()[-1] for line in ax.lines] == [1.5, 2.5]
    with pytest.raises(ValueError, match="the weights have the labels"):
        plots.lorenz({"a": [1, 3]}, weights={"b": [1, 3]})


def test_the_class_points_of_a_uniform_distribution():
    ax = plots.thresholds(iq.Uniform(0, 1))
    assert {each.get_text(): each.xy[0] for each in ax.texts} == pytest.approx(
        {"low": 1 / 6, "equity": 1 / 2, "high": 5 / 6}
    )


def test_labels_stay_text_and_titles_may_be_mathematics():
    fig, (left, right) = plots.panels([r"$\alpha$", "Rows"])
    plots.lorenz({r"$\bad{$": [1, 2], "_private": [1, 3]}, ax=left)
    plots.intervals({r"$\bad{$": 1.0}, ax=right)
    fig.draw_without_rendering()  # read as mathematics, the label would fail here
    assert texts(left.get_legend().texts)[1].endswith("_private")
    assert left.get_title("left") == r"(a) $\alpha$"


def test_rows_keep_their_order_and_their_limits():
    gini = iq.estimate(iq.gini, INCOMES, DESIGN)
    ax = plots.intervals({"now": {"z": gini, "a": 0.3}, "then": pd.Series({"b": 0.1, "z": 0.2})}, line=0, level=0.9)
    assert texts(ax.get_yticklabels()) == ["z", "a", "b"] and ax.yaxis_inverted()
    assert texts(ax.get_legend().texts) == ["now", "then"]
    assert_allclose(ax.lines[1].get_xdata(), [0.2, np.nan, 0.1])
    assert_allclose(ax.collections[0].get_segments()[0][:, 0], gini.interval(0.9))


def test_a_named_estimate_gives_a_row_for_each_name():
    means = iq.estimate(iq.mean, INCOMES, DESIGN, by=np.where(INCOMES > 1, "rich", "poor"))
    ax = plots.intervals(means)
    assert texts(ax.get_yticklabels()) == ["poor", "rich"] and ax.get_legend() is None
    assert_allclose(ax.lines[0].get_xdata(), means.value)


def test_a_series_is_open_at_a_break_but_not_at_another_series_year():
    table = pd.DataFrame({"a": {2003: 3, 2000: 0, 2002: 2}, "b": {2001: 1}})
    x, y = plots.series(table, breaks=[1990, 2003, 2050]).lines[0].get_data()
    assert_allclose([x, y], [[2000, 2002, 2003, 2003], [0, 2, np.nan, 3]])


def test_a_dotted_line_marks_each_break_between_the_years_drawn():
    ax = plots.series({2000: 1, 2004: 2, 2008: 3}, breaks=[1990, 2007, 2008, 2050])
    assert [line.get_xdata()[0] for line in ax.lines[1:]] == [2006]


def test_waves_named_by_text_keep_their_order_and_their_break():
    ax = plots.series({"spring": 1, "autumn": 2, 2021: 3}, breaks=[2021])
    assert texts(ax.get_xticklabels()) == ["spring", "autumn", "2021"]
    assert_allclose(ax.lines[0].get_ydata(), [1, 2, np.nan, 3])
    assert ax.lines[1].get_xdata()[0] == 1.5


def test_a_lone_year_is_not_lost_in_two_centuries():
    assert_allclose(plots.series({2021: 0.3}).get_xlim(), [2020, 2022], atol=0.2)


def touch(artists):
    boxes = [each.get_window_extent() for each in artists]
    return any(first.overlaps(second) for first, second in combinations(boxes, 2))


@pytest.mark.parametrize("count", [1, 2, 4])
def test_many_rows_get_room_for_their_labels_and_marks(count):
    fig, (ax,) = plots.panels(["Regions"])
    plots.intervals(pd.DataFrame(1.0, [f"Region {row}" for row in range(30)], range(count)), ax=ax)
    fig.draw_without_rendering()
    assert not touch(ax.get_yticklabels())
    pixels = np.sort([ax.transData.transform(line.get_xydata())[:, 1] for line in ax.lines], axis=None)
    assert np.diff(pixels).min() * 72 / fig.dpi > 1.5 * ax.lines[0].get_markersize()


def test_long_titles_and_incomes_stay_apart_in_narrow_panels():
    fig, axes = plots.panels(["A title that is much wider than its panel"] * 3)
    for ax in axes:
        plots.cdf(20_000 * INCOMES, ax=ax)
    fig.draw_without_rendering()
    titles = fig.findobj(lambda each: isinstance(each, plt.Text) and "title" in each.get_text())
    assert len(titles) == 3 and not touch(titles)
    assert not any(touch(ax.get_xticklabels()) for ax in axes)


def test_labels_keep_seven_pixels_on_a_phone():
    fig, (ax, _) = plots.panels(["Left", "Right"])
    pixels_a_point = 358 / (72 * fig.get_figwidth())  # a screen of 390 pixels, less the page's margins
    assert ax.get_xticklabels()[0].get_size() * pixels_a_point > 7.5


def test_a_band_spans_the_intervals_or_the_given_limits():
    curve = iq.estimate(iq.lorenz, INCOMES, DESIGN, p=[0.2, 0.8])
    ax = plots.band([0.2, 0.8], curve)
    plots.band([0.2, 0.8], [1, 2], lower=[0, 1.5], upper=[4, 5])
    own, given = (set(each.get_paths()[0].vertices[:, 1]) for each in ax.collections)
    assert own == set(np.ravel(curve.interval())) and given == {0, 1.5, 4, 5}


def test_spare_panels_go_and_one_legend_replaces_the_rest():
    fig, axes = plots.panels(["Left", "Right", "Below"], columns=2, sharex=True)
    for ax in axes:
        plots.lorenz({"x": [1, 2], "y": [1, 3]}, ax=ax)
    plots.legend(fig)
    assert texts(plots.legend(fig).texts) == ["x", "y"] and len(fig.legends) == 1
    assert fig.axes == list(axes) and all(ax.get_legend() is None for ax in axes)
    assert [bool(ax.get_xticklabels()) for ax in axes] == [False, True, True]


@pytest.mark.parametrize(
    ("picture", "arguments", "message"),
    [
        (plots.lorenz, {"x": {}}, "no distribution"),
        (plots.lorenz_density, {"x": [0, 0]}, "positive mean"),
        (plots.density, {"x": INCOMES, "at": [2, 1]}, "ascending"),
        (plots.intervals, {"estimates": {}}, "no estimates"),
        (plots.intervals, {"estimates": 0.3}, "give a named Estimate"),
        (plots.series, {"estimates": {2000: "high"}}, "must be numbers"),
        (plots.band, {"x": [1], "estimate": [1], "lower": [0]}, "both lower and upper"),
        (plots.panels, {"titles": []}, "a title for each"),
    ],
)
def test_bad_input_is_named(picture, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        picture(**arguments)
