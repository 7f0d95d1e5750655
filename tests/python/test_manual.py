"""The examples in the manual's `pycon` blocks, and in the package's docstrings."""

import doctest
from pathlib import Path

import pytest

import reedbed

ROOT = Path(__file__).parents[2]
PAGES = [page for page in sorted(ROOT.glob("docs/*.md")) if "```pycon" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_what_its_examples_print(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    results = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("name", sorted(set(reedbed.__all__) - {"__version__"}))
def test_each_public_name_has_an_example_that_is_right(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    docstrings = [it for it in doctest.DocTestFinder().find(getattr(reedbed, name)) if it.examples]
    assert docstrings
    for examples in docstrings:
        assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0
