"""Numbers with either decimal mark, thousands marks, or a unit typed beside them."""

import functools
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zafra_collector.importer.cells.names import tidy
from zafra_collector.importer.formats.grid import Cells, Texts, blank, distinct, mask_of
from zafra_core.arrays import Array, Integers, Mask

POINT, COMMA = 1, 2
MARKS = {POINT: ".", COMMA: ","}

_PLAIN = r"^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,3})?$"
_TWO_WAYS = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_WITH_UNIT = re.compile(r"([-+]?[\d.,](?:[\d.,'’]| (?=\d{3}))*(?:[eE][-+]?\d+)?) ?(\D.*)?")
# What exporters write where a series has no sample at a row's time.
_NOTHING = {"", "null", "none", "undefined"}


class Spelled(NamedTuple):
    """One cell. For a `two_ways` number such as 1,234, the value takes its mark as a decimal."""

    value: float = np.nan
    mark: int = 0
    """The decimal mark that it shows, or the mark that may be one."""
    two_ways: bool = False
    unit: str = ""
    empty: bool = False


@dataclass
class Numbers:
    value: Array
    """NaN for text that is no number."""
    empty: Mask
    mark: Integers | None = None
    two_ways: Mask | None = None
    units: dict[str, Integers] = field(default_factory=dict)
    """The rows that have each text after their number."""

    def votes(self) -> Counter[int]:
        """How many cells can be read with only one decimal mark, by that mark."""
        if self.mark is None or self.two_ways is None:
            return Counter()
        sure = self.mark[~self.two_ways]
        return +Counter({mark: int((sure == mark).sum()) for mark in MARKS})


@functools.lru_cache(maxsize=2**14)
def spelled(text: str) -> Spelled:
    """Read one cell.

    >>> spelled("1.234,5 kg/h")
    Spelled(value=1234.5, mark=2, two_ways=False, unit='kg/h', empty=False)
    """
    text = tidy(text).replace("−", "-").lstrip("'").removeprefix('="').strip()
    if text.lower() in _NOTHING:
        return Spelled(empty=True)
    found = _WITH_UNIT.fullmatch(text) if text.isprintable() else None
    if not found:
        return Spelled()
    digits, unit = found[1], found[2] or ""
    if re.fullmatch(_PLAIN, digits, re.ASCII):
        mark = POINT if "." in digits else COMMA if "," in digits else 0
        two_ways = bool(re.fullmatch(_TWO_WAYS, digits))
        return Spelled(float(digits.replace(",", ".")), mark, two_ways, unit)
    grouped = _GROUPED.fullmatch(digits)
    if not grouped:
        return Spelled()
    mark = POINT if "." in (grouped[2] or "") or grouped[1] == "," else 0
    mark = COMMA if "," in (grouped[2] or "") or grouped[1] == "." else mark
    return Spelled(float(digits.replace(grouped[1], "").replace(",", ".")), mark, False, unit)


def read_numbers(cells: Cells, known_mark: int = 0) -> Numbers:
    """A column's numbers. Cells that all fit its known decimal mark are not examined."""
    text = cells.text
    if cells.number is not None and text.null_count == len(text):
        return Numbers(cells.number.copy(), np.isnan(cells.number))
    if cells.number is None and (value := _all_plain(text, known_mark)) is not None:
        return Numbers(value, mask_of(text.is_null()))
    numbers = _each(text)
    if cells.number is not None:
        stored = ~np.isnan(cells.number)
        numbers.value[stored], numbers.empty[stored] = cells.number[stored], False
        if len(shares := np.flatnonzero(stored & ~blank(Cells(text)))):
            numbers.units["%"] = np.union1d(shares, numbers.units.get("%", shares))
    return numbers


def _all_plain(text: Texts, known_mark: int) -> Array | None:
    """The fast way, for a column with nothing but plain numbers and its known mark."""
    if known_mark != POINT and b"." in _letters(text):
        return None
    if known_mark == COMMA:
        text = _with_points(text)
    try:
        return np.array(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None


def _letters(text: Texts) -> bytes:
    """Those of all the cells, one after another."""
    content = text.buffers()[2]
    return bytes(content) if content else b""


def _with_points(text: Texts) -> Texts:
    """In place of commas. This is many times quicker than Arrow's own replacing."""
    if b"," not in (letters := _letters(text)):
        return text
    buffers = [*text.buffers()[:2], pa.py_buffer(letters.replace(b",", b"."))]
    return pa.Array.from_buffers(text.type, len(text), buffers, offset=text.offset)


def _each(text: Texts) -> Numbers:
    text = pc.ascii_trim_whitespace(text)
    plain = mask_of(pc.match_substring_regex(text, _PLAIN))
    value = np.full(len(text), np.nan)
    value[plain] = _with_points(text.filter(plain)).cast(pa.float64()).to_numpy()
    mark, letters = np.zeros(len(text), np.int64), _letters(text)
    for code, sign in MARKS.items():
        if sign.encode() in letters:
            mark += mask_of(pc.match_substring(text, sign)) * code
    two_ways = mask_of(pc.match_substring_regex(text, _TWO_WAYS))
    numbers = Numbers(value, np.zeros(len(text), bool), mark, two_ways)
    others = np.flatnonzero(~plain)
    if len(others):
        spellings, places = distinct(text.take(others))
        values, marks, doubts, units, empties = (
            np.array(part) for part in zip(*map(spelled, spellings), strict=True)
        )
        assert numbers.mark is not None
        value[others], numbers.mark[others] = values[places], marks[places]
        two_ways[others], numbers.empty[others] = doubts[places], empties[places]
        for unit, _ in Counter(units[units != ""].tolist()).most_common(50):
            numbers.units[unit] = others[(units == unit)[places]]
        rare = (units != "") & ~np.isin(units, list(numbers.units))
        value[others[rare[places]]] = np.nan
        numbers.mark[np.isnan(value)], two_ways[np.isnan(value)] = 0, False
    return numbers
