"""Each harness of the fuzz folder, briefly: on its seeds, on damaged copies of them, and on what once broke it."""

import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzz.harnesses import HARNESSES

RUNS = int(os.environ.get("DUBLINT_FUZZ_RUNS", "40"))
MARKS = [*"\"',;:|\t\r\n\0 <>&[]{}()-./\\*?#%09²٣İß\xa0\xad\u0301\ufeff\u2028\U0001f600", "||", "::", "null", "1e999"]
PIECES = (
    st.sampled_from([mark.encode() for mark in MARKS]) | st.binary(max_size=3) | st.text(max_size=4).map(str.encode)
)
FINDS = [
    ("tables", b"Creator;Type\nOrr, Tom;Text\nCreator;Type\nLim, Bo;Text\n"),
    ("tables", b'sep=;e Na\xc8me\rJ"pa.jp2@\n\r\nTotal;1;\r\n' + b"\xff" * 9),
    ("dates", b"0400/30"),
    ("dates", b"9999/00"),
]


@st.composite
def damaged(draw, seeds):
    """A seed in which a few stretches are cut out, or replaced by a mark or by part of a seed."""
    data, random = draw(st.sampled_from(seeds)), draw(st.randoms(use_true_random=True))
    for piece in draw(st.lists(PIECES | st.none(), min_size=1, max_size=4)):
        at, other = random.randint(0, len(data)), random.choice(seeds)
        borrowed = other[random.randint(0, len(other)) :][: random.randint(0, 30)]
        data = data[:at] + (borrowed if piece is None else piece) + data[at + random.choice([0, 0, 1, 2, 5, 20]) :]
    return data


@pytest.mark.parametrize("name", HARNESSES)
def test_a_harness_reaches_past_its_parsers_refusals(name):
    HARNESSES[name].feed(HARNESSES[name].seeds[0])


@pytest.mark.parametrize("name", HARNESSES)
def test_damaged_input_is_read_or_refused(name):
    settings(max_examples=RUNS)(given(damaged(HARNESSES[name].seeds))(lambda data: HARNESSES[name](data)))()


@pytest.mark.parametrize(("name", "data"), FINDS)
def test_what_once_failed(name, data):
    HARNESSES[name](data)
