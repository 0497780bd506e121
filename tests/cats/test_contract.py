import pytest
from making import capabilities
from PIL import Image

from cain._documents.capabilities import read_capabilities
from cain._registry import Tool, contract, registry

CASES = [(tool, case) for tool in registry().tools.values() for case in contract.cases(tool)]


@pytest.mark.parametrize(("tool", "case"), CASES, ids=[f"{t.capabilities.name}: {c}" for t, c in CASES])
def test_each_tool_does_what_it_declares(tool, case):
    assert contract.check(tool, case) is None


def honest(task):
    next(task.frames()).image.save(task.output, "PNG")


@pytest.mark.parametrize(
    ("run", "complaint"),
    [
        (honest, None),
        (lambda task: None, "wrote no output"),
        (lambda task: Image.open(task.source).save(task.output, "PNG"), "width of its output is 352, not 176"),
        (lambda task: next(task.frames()).image.save(task.output, "JPEG"), "format of its output is jpeg"),
        (lambda task: next(task.frames()).image.rotate(180).save(task.output, "PNG"), "levels off"),
        (lambda task: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_the_suite_catches_a_tool_that_lies(run, complaint):
    tool = Tool(read_capabilities(capabilities("liar").encode(), "liar", bool), "local", "", lambda _: run)
    faults = [fault for case in contract.cases(tool) if (fault := contract.check(tool, case))]
    assert complaint in faults[0] if complaint else not faults
