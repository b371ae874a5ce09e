"""``1,500`` is one and a half to some, and fifteen hundred to others. Where both are possible, it is refused."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from almucantar.errors import Faults, InputError, quoted
from almucantar.fieldbook.kinds import Kind, Measure
from almucantar.fieldbook.tables import RawTable

_DOUBTFUL = {mark: re.compile(rf"^ *[+−-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\d.,])", re.MULTILINE) for mark in ".,"}


def refuse_thousands(kind: Kind, text: str, mark: str, unit: str | None = None) -> None:
    if not (isinstance(kind, Measure) and _DOUBTFUL[mark].match(text)):
        return
    try:
        kind.parse(text.replace(mark, ""), unit)
    except InputError:
        return
    cause = f"the {mark!r} of {quoted(text)} may mark decimals or thousands"
    raise InputError(cause, "Write one kind of decimal mark, best a point, and no mark for thousands.")


def check_decimal_marks(table: RawTable, kinds: Mapping[str, Kind], faults: Faults) -> None:
    """Refuse a mark before three digits if the table's only sure decimal mark is the other one."""
    columns = [
        c for c in table.columns if isinstance(kinds.get(c.key), Measure) and not isinstance(c.cells, np.ndarray)
    ]
    text = "\n".join("\n".join(column.texts()) for column in columns)
    if "," not in text or "." not in text:
        return
    sure = {mark: bool(re.search(rf"\d[{mark}]\d", pattern.sub("", text))) for mark, pattern in _DOUBTFUL.items()}
    for mark in (mark for mark in ".," if not sure[mark] and (mark == "," or sure[","])):
        for column in columns:
            for row, cell in enumerate(column.texts()):
                if mark in cell and not faults.full:
                    with faults.catch(table.where(row, column.name)):
                        refuse_thousands(kinds[column.key], cell, mark, column.unit)
