"""Every listed function, and every method of the client, explains its arguments and its result."""

import inspect
import re

import pytest

from tests.promises.interface import public_modules
from transecta.client import Client, Job

ESTIMATORS = re.compile(r"(estimate|fit)_\w+|design_survey|krige|mark_correlation")


def public_functions():
    for module in public_modules():
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                yield pytest.param(value, id=f"{module.__name__}.{name}")
            elif value in (Client, Job):
                for method, member in vars(value).items():
                    if inspect.isfunction(member) and not method.startswith("_"):
                        yield pytest.param(member, id=f"{module.__name__}.{name}.{method}")


def sections(function):
    """The text of each numpydoc section, by its heading."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(function) or "", flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


@pytest.mark.parametrize("function", list(public_functions()))
def test_the_docstring_explains_each_argument_and_the_result(function):
    found, signature = sections(function), inspect.signature(function)
    entries = re.findall(r"^(\S.*?)(?: :.*)?\n {4}\S", found.get("Parameters", ""), flags=re.MULTILINE)
    explained = {name.strip(" *") for entry in entries for name in entry.split(",")}
    assert explained == set(signature.parameters) - {"self"}
    if signature.return_annotation not in (None, "None"):
        assert (found.get("Returns") or found.get("Yields", "")).strip()
    if ESTIMATORS.fullmatch(function.__name__):
        assert re.search(r"\(\d{4}\)", found.get("References", "")), "an estimator names its published sources"
