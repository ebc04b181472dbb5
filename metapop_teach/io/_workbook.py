"""An xlsx file to grids, one for each sheet that holds anything."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from metapop_teach._errors import InputError
from metapop_teach._progress import progress
from metapop_teach.io._grid import MOST_BYTES, MOST_CELLS, Grid, Row, too_large

_UNCOMPUTED = "a formula that was never computed; open and save the workbook in Excel"


def read_workbook(name: str, content: bytes) -> dict[str, Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than an entry declares, so these sizes can be trusted.
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MOST_BYTES:
            raise too_large(name, f"it unpacks to {unpacked / 1e6:,.0f} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles, which do not matter here
            return dict(_grids(name, content))
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in openpyxl in many different ways
        raise InputError(
            f"{name} is not a readable xlsx workbook ({type(error).__name__}). "
            "Save it again as xlsx or CSV."
        ) from error


def _grids(name: str, content: bytes) -> Iterator[tuple[str, Grid]]:
    import openpyxl

    computed, typed = (
        openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=flag, keep_links=False
        )
        for flag in (True, False)
    )
    cell_count = 0
    for sheet, formulas in zip(computed.worksheets, typed.worksheets, strict=True):
        rows, label = [], f"{name}, sheet {sheet.title!r}"
        both = zip(_values(sheet), _values(formulas), strict=True)
        for line, (values, sources) in enumerate(progress(both, description="Reading"), start=1):
            if (cell_count := cell_count + max(len(values), 10)) > MOST_CELLS:
                raise too_large(name, f"it has over {MOST_CELLS:,} cells")
            if sources.count(None) == len(sources):
                continue
            cells = list(map(_text, values, sources))
            if _UNCOMPUTED in cells:
                place = f"row {line}, column {cells.index(_UNCOMPUTED) + 1}"
                raise InputError(f"{label}, {place}: this is {_UNCOMPUTED}.")
            rows += [Row(line, cells)] * any(cells)
        if rows:
            yield sheet.title, Grid(label, rows, [], [], counted=False)


def _values(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs declare a wrong or a vast extent
    return sheet.iter_rows(values_only=True)


def _text(value: Any, source: Any) -> str:
    if value is None:
        # A formula that gives "" has no stored value either, but is a deliberate blank.
        return "" if source is None or '""' in str(source) else _UNCOMPUTED
    # A fourth decimal keeps 1.234 from being taken for a thousand and more.
    if isinstance(value, float) and not value.is_integer() and "e" not in (text := repr(value)):
        return text + "0" * (len(text.partition(".")[2]) == 3)
    return str(value).strip()
