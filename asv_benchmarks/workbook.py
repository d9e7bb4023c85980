"""Reading a transport model from a workbook, whose cost should be linear in its cells."""

from math import isqrt
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import ipm


def write_transport(cells: int, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter as letter
    from openpyxl.workbook.defined_name import DefinedName

    size, book = isqrt(cells), Workbook()
    plan, costs, last = book.active, book.create_sheet("Costs"), letter(size)
    for row, prices in enumerate(np.random.default_rng(0).integers(1, 99, (size, size)), 1):
        costs.append(prices.tolist())
        plan.append([0] * size + [f"=SUM(A{row}:{last}{row})"])
    plan.append([f"=SUM({letter(j)}1:{letter(j)}{size})" for j in range(1, size + 1)])
    plan.append([f"=SUMPRODUCT(A1:{last}{size},Costs!A1:{last}{size})"])
    stated = {"adj": f"$A$1:${last}${size}", "opt": f"$A${size + 2}", "typ": 2, "neg": 1, "num": 2}
    stated |= {"lhs1": f"${letter(size + 1)}$1:${letter(size + 1)}${size}", "rel1": 1, "rhs1": 12}
    stated |= {"lhs2": f"$A${size + 1}:${last}${size + 1}", "rel2": 3, "rhs2": 10}
    for key, text in stated.items():
        text = f"Sheet!{text}" if isinstance(text, str) else str(text)
        plan.defined_names.add(DefinedName(f"solver_{key}", attr_text=text))
    book.save(path)


class Workbook:
    params, param_names, timeout = ([40_000, 400_000],), ("cells",), 600

    def setup(self, cells: int) -> None:
        self.folder = TemporaryDirectory()
        self.path = Path(self.folder.name, "transport.xlsx")
        try:
            write_transport(cells, self.path)
        except ImportError:
            raise NotImplementedError from None

    def teardown(self, cells: int) -> None:
        self.folder.cleanup()

    def time_read(self, cells: int) -> None:
        ipm.read(self.path)
