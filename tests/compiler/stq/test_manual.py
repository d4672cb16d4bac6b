import pytest

from syntoniq import compile_text
from syntoniq.stq.directives import BY_KEYWORD
from tests.support.scoring import EXAMPLES, MANUAL


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_every_example_compiles_without_a_complaint(example, tmp_path):
    (tmp_path / "bells.scl").write_text("bells\n3\n6/5\n702.\n2\n")
    (tmp_path / "scales.stq").write_text('define_scale(scale="gong") << 1 ji 8/7 ro 4/3 lu >>')
    assert compile_text(example, tmp_path / "example.stq").diagnostics == ()


def test_every_block_of_code_is_such_an_example():
    assert MANUAL.count("```") == 2 * len(EXAMPLES)


def test_every_directive_is_mentioned():
    assert [keyword for keyword in BY_KEYWORD if keyword not in MANUAL] == []


def test_every_extension_is_among_the_differences():
    differences = MANUAL.partition("## Differences from")[2]
    extensions = [keyword for keyword, declared in BY_KEYWORD.items() if declared.extension]
    assert [keyword for keyword in extensions if f"`{keyword}`" not in differences] == []
