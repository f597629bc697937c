"""Every public measure documents its formula, parameters, result, reference and an example that is run."""

import doctest
import inspect
import re

import pytest

import ineqlib as iq

PUBLIC = {name: getattr(iq, name) for name in iq.__all__}
MEASURES = {
    name: each
    for name, each in PUBLIC.items()
    if not inspect.isclass(each) and each.__module__.startswith("ineqlib._measures")
}


def test_the_measures_are_found():
    assert {"gini", "dominance", "source_decomposition", "watts"} <= set(MEASURES)


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_a_docstring_is_complete(measure):
    summary, *rest = re.split(r"\n(\w+)\n-{4,}\n", inspect.getdoc(measure))
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    assert list(sections) == ["Parameters", "Returns", "References", "Examples"]
    assert re.search(r"\n\n    \S", summary), "the formula stands indented under the summary"
    described = " ".join(line for line in sections["Parameters"].splitlines() if not line.startswith(" "))
    assert set(re.findall(r"\w+", described)) == set(inspect.signature(measure).parameters)
    assert sections["Returns"].strip() and re.search(r"\(\d{4}\)", sections["References"])
    assert any(example.want for example in doctest.DocTestParser().get_examples(sections["Examples"]))


@pytest.mark.parametrize("measure", MEASURES.values(), ids=MEASURES)
def test_the_example_is_one_that_doctest_finds(measure):
    found = doctest.DocTestFinder().find(inspect.getmodule(measure))
    assert f"{measure.__module__}.{measure.__name__}" in {test.name for test in found if test.examples}
