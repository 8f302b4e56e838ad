"""The rows of a file, as they are."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
from pydantic import Field

from ...errors import BadKey, InputError
from ...files import file_digest
from ..space import Space
from .base import Column, Design, Sample

if TYPE_CHECKING:
    from ...readers.table import Table


class TableOfRows(Design):
    """One point for each row of a table whose columns are the factors."""

    file: str = Field(description="A CSV, TSV, xlsx or Parquet file, from the project's folder.")
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    def files(self, root: Path) -> list[Path]:
        places = [root / self.file, root / "config" / "studies" / self.file]
        return [next((place for place in places if place.exists()), places[0])]

    def read(self, root: Path) -> "Table":
        path = self.files(root)[0]
        try:
            return _read(
                path, file_digest(path) if path.is_file() else "", self.sheet, self.encoding, self.decimal
            )
        except InputError as error:
            raise BadKey("design.file", str(error)) from None

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        if space.factors:
            raise BadKey("factors", "a table's columns are its factors. Remove `factors`.")
        table = self.read(root)
        if table.frame.empty:
            raise BadKey("design.file", f"{self.file} has no rows. Add one for each set of parameters.")
        for name, column in table.frame.items():
            unusable = column.isna() | column.isin([np.inf, -np.inf])
            if unusable.any():
                line = table.lines[int(unusable.to_numpy().argmax())]
                raise BadKey("design.file", f"{self.file}, line {line}: '{name}' has no value. Fill it in.")
        return self

    def factor_names(self, space: Space, root: Path) -> list[str]:
        return list(self.read(root).frame.columns)

    def size(self, space: Space, root: Path) -> int:
        return len(self.read(root).frame)

    def sample(self, space: Space, root: Path) -> Sample:
        frame = self.read(root).frame
        columns = {}
        for name, column in frame.items():
            if column.dtype.kind in "if":
                columns[name] = Column(column.to_numpy())
            else:
                positions, levels = column.factorize()
                columns[name] = Column(positions, levels.tolist())
        return Sample(len(frame), columns)


@lru_cache(maxsize=1)
def _read(path: Path, state: str, sheet: str | None, encoding: str | None, decimal: Any) -> "Table":
    from ...readers.table import read_table

    return read_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
