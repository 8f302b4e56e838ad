"""Small inputs that would grow without end are refused, with the limit named."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from seedsweep import InputError
from seedsweep.analyses.formulas import Formula
from seedsweep.readers import parquet
from seedsweep.readers.table import read_table

NAMES = [f"x{index}" for index in range(26)]


@pytest.mark.parametrize("use", ["*long", "{*long : 1}", "{a: *long}"])
def test_aliases_that_repeat_a_long_string(workspace, use):
    uses = ", ".join([use] * 2000)
    workspace.write("config/studies/toy.yaml", f"title: &long {'a' * 100_000}\nfixed: {{k: [{uses}]}}")
    with pytest.raises(InputError, match=r"toy\.yaml expands past the limit of .* 4 MB"):
        workspace.checked()


@pytest.mark.parametrize(
    "terms",
    [
        "*".join(NAMES),
        f"({'+'.join(NAMES)})**26",
        f"({'+'.join(NAMES[:12])})**12",
        ":".join(f"({name}+{name}b)" for name in NAMES),
        "*".join(NAMES[:10]),
    ],
)
def test_a_formula_with_too_many_terms(terms):
    with pytest.raises(ValueError, match="limit of 500 terms"):
        _ = Formula.parse(f"y ~ {terms}").columns


@pytest.mark.parametrize("terms", ["*".join(NAMES[:8]), f"({'+'.join(NAMES)})**2", "(a + b + c)**9 - 1"])
def test_a_large_formula_within_the_limit(terms):
    assert "y" in Formula.parse(f"y ~ {terms}").columns


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"use_dictionary": False},
        {"use_dictionary": False, "column_encoding": {"word": "DELTA_BYTE_ARRAY"}},
    ],
)
def test_a_parquet_file_that_unpacks_past_the_limit(tmp_path, monkeypatch, options):
    table = pa.table({"x": np.arange(3000), "word": ["a" * 10_000] * 3000})
    pq.write_table(table, tmp_path / "small.parquet", compression="zstd", **options)
    assert len(read_table(tmp_path / "small.parquet").frame) == 3000
    monkeypatch.setattr(parquet, "MAX_BYTES", 20_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_table(tmp_path / "small.parquet")


def test_ten_gigabytes_of_one_word_are_never_unpacked(tmp_path):
    words = pa.DictionaryArray.from_arrays(np.zeros(100_000, dtype=np.int32), ["a" * 100_000])
    pq.write_table(pa.table({"word": words}), tmp_path / "small.parquet", store_schema=False)
    with pytest.raises(InputError, match="limit of 1 GiB"):
        read_table(tmp_path / "small.parquet")
