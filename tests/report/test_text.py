import string

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from incomerisk.report._text import listed, literal, number, plain, spans


@settings(derandomize=True, deadline=None)
@given(st.text(string.punctuation + "ab1 é", min_size=1))
def test_a_users_text_stays_text(text):
    tidy = " ".join(text.split())
    tokens = MarkdownIt().parseInline(literal(text))[0].children
    assert {token.type for token in tokens} <= {"text"}
    assert "".join(token.content for token in tokens) == tidy == plain(literal(text))


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (1234567.8, "sig", "1,234,568"),
        (-0.0123456, "sig", "−0.01235"),
        (-1e-9, ".2f", "0.00"),
        (float("nan"), ".1%", "not estimable"),
    ],
)
def test_numbers(value, spec, text):
    assert number(value, spec) == text


def test_lists():
    assert (listed("a"), listed("abc"), spans([2003, 2001, 2002, 2007])) == (
        "a",
        "a, b and c",
        "2001–2003 and 2007",
    )
