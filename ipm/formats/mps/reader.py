"""Read an MPS file's sections and put the problem together."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import product

import numpy as np
import scipy.sparse as sp

from ipm.formats.messages import FileError, Note, quote
from ipm.formats.mps import bounds
from ipm.formats.mps._scan import Lines, Names, scan_bounds, scan_entries, scan_rows
from ipm.formats.mps.cones import column_cone, row_terms
from ipm.formats.mps.quadratic import quadratic_matrix
from ipm.formats.mps.records import Records
from ipm.formats.mps.repairs import repaired
from ipm.formats.mps.restoring import Comments
from ipm.formats.mps.sections import QUADRATIC, Section, split_sections
from ipm.formats.quadratic_rows import with_cones
from ipm.formats.row_cones import QuadraticRow
from ipm.problems import LP, QP, Program
from ipm.problems.conic import ConicProgram
from linsolve.arrays import Mask

SENSE = re.compile(rb"(MIN|MAX)(IMI[SZ]E|IMUM)?", re.IGNORECASE)
PULP_MAXIMIZE = re.compile(rb"^\*[ \t]*SENSE:[ \t]*MAX", re.IGNORECASE | re.MULTILINE)
RHS_SET = re.compile(r"rhs\w*", re.IGNORECASE)


def read_mps(text: bytes, notes: list[Note]) -> Program | ConicProgram:
    """A file that fails is repaired, and may then name new columns in BOUNDS."""
    try:
        return _read(text, notes, lenient=False)
    except FileError:
        pass  # leaving the handler frees the first reading's tables
    return _read(repaired(text, notes), notes, lenient=True)


def _read(text: bytes, notes: list[Note], lenient: bool) -> Program | ConicProgram:
    after_end: list[Note] = []
    sections, nonlinear = split_sections(text, after_end)
    quadratic = [section for section in nonlinear if section.keyword in QUADRATIC]
    maximize = _maximizes(text, sections)
    tables = _scan_in_any_layout(text, [*sections.values(), *nonlinear], lenient)
    if "RHS" not in sections:
        _note_missing_heading(tables)
    objective = _objective_row(text, sections, tables)
    comments = Comments(text[: sections["ROWS"].start])
    kept = tables.kept_rows(objective, comments.free_rows())
    stated = tables.problem(objective, maximize, kept)
    problem: Program = comments.restored(stated, tables.notes)
    if quadratic:
        _require_one_objective(quadratic, tables.rows, objective)
        Q = quadratic_matrix(quadratic[0].keyword, tables.products, tables.columns, tables.notes)
        if Q.count_nonzero():
            problem = QP._of(Q, problem)
    rows = _quadratic_rows(nonlinear, tables, objective, kept)
    cones = [column_cone(text, s, tables.columns) for s in nonlinear if s.keyword == "CSECTION"]
    whole = with_cones(problem, rows, tables.notes, cones)
    notes += sorted(tables.notes) + after_end
    return whole


def _note_missing_heading(tables: Tables) -> None:
    """Without their heading, right-hand sides read as one more column."""
    entries = tables.entries
    if len(entries.owner) and RHS_SET.fullmatch(name := tables.columns[entries.owner[-1]]):
        line = int(entries.line[(entries.owner == entries.owner[-1]).argmax()])
        cause = f"{quote(name)} is read as a column; is the heading RHS missing above it?"
        tables.notes.append(Note(line, cause))


def _quadratic_rows(
    sections: list[Section], tables: Tables, objective: int, kept: Mask
) -> list[QuadraticRow]:
    headings = [section for section in sections if section.keyword == "QCMATRIX"]
    place, found = np.cumsum(kept) - 1, dict[int, QuadraticRow]()
    for section, entries in zip(headings, tables.row_products, strict=True):
        row, name = tables.rows.index(section.argument), quote(section.argument)
        if row < 0:
            raise FileError(section.line, f"section QCMATRIX: unknown row {name}")
        if row == objective:
            raise FileError(section.line, f"section QCMATRIX: {name} is the objective; use QMATRIX")
        if row in found:
            cause = f"row {name} already has a QCMATRIX, on line {found[row].line}"
            raise FileError(section.line, cause)
        found[row] = QuadraticRow(int(place[row]), section.line, row_terms(entries, tables.columns))
    return [terms for row, terms in found.items() if kept[row]]


def _scan_in_any_layout(text: bytes, sections: list[Section], lenient: bool) -> Tables:
    """Try the free layout, which also reads most fixed files, and then the fixed one."""
    layouts = [{"fixed": False}, {"fixed": True}]
    if not text.isascii():  # some writers pad names to eight characters, others to eight bytes
        layouts.append({"fixed": True, "by_bytes": True})
    faults = []
    # An unknown name may be a known one in another layout, so new columns are the last resort.
    for bounds_declare, layout in product([False, True][: 1 + lenient], layouts):
        tables = Tables(bounds_declare)
        try:
            for section in sections:
                if section.keyword in SCANNERS:
                    SCANNERS[section.keyword](tables, section.lines(text, **layout))
            return tables
        except FileError as fault:
            faults.append((fault.line or 0, fault.cause))
    # Report the error of the layout that got furthest, which is probably the intended one.
    raise FileError(*max(faults, key=lambda fault: fault[0]))


def _maximizes(text: bytes, sections: dict[str, Section]) -> bool:
    if "OBJSENSE" not in sections:
        return PULP_MAXIMIZE.search(text, 0, sections["ROWS"].start) is not None
    line, word = sections["OBJSENSE"].setting(text)
    if not (sense := SENSE.fullmatch(word)):
        raise FileError(line, f"OBJSENSE must be MIN or MAX, not {quote(word)}")
    return sense[1].upper() == b"MAX"


def _objective_row(text: bytes, sections: dict[str, Section], tables: Tables) -> int:
    """The objective's index among all rows, or -1 if there is none."""
    free = tables.row_kinds == bounds.FREE
    if "OBJNAME" not in sections:
        return int(free.argmax()) if free.any() else -1
    line, name = sections["OBJNAME"].setting(text)
    row = tables.rows.index(name)
    if row < 0 or not free[row]:
        raise FileError(line, f"OBJNAME names {quote(name)}, which is not an N row")
    return row


def _require_one_objective(quadratic: list[Section], rows: Names, objective: int) -> None:
    """A heading may name the row that its terms belong to."""
    for section in quadratic:
        name, row = section.argument, rows.index(section.argument)
        if name and row < 0 and section.keyword == "QSECTION":
            raise FileError(section.line, f"section QSECTION: unknown row {quote(name)}")
        if row not in (-1, objective):
            raise FileError(
                section.line,
                f"section {section.keyword} is for row {quote(name)}, which is not the objective: "
                "quadratic rows are stated in QCMATRIX",
            )
    if len(quadratic) > 1:
        cause = f"the quadratic objective is already stated from line {quadratic[0].line} on"
        raise FileError(quadratic[1].line, cause)


class Tables:
    """What the sections from ROWS on have stated."""

    def __init__(self, bounds_declare: bool) -> None:
        self._bounds_declare = bounds_declare
        self.rows, self.columns = Names("row"), Names("column")
        self.row_kinds = np.empty(0, np.int8)
        self.entries = self.rhs = self.ranges = self.bounds = self.products = Records.none()
        self.row_products: list[Records] = []
        self.markers: list[tuple[int, bytes, int]] = []
        self.notes: list[Note] = []

    def scan_rows(self, lines: Lines) -> None:
        self.row_kinds = Records(*scan_rows(lines, bounds.ROW_TYPES, self.rows)).kind

    def scan_columns(self, lines: Lines) -> None:
        self.entries = Records(*scan_entries(lines, self.columns, self.rows, self.markers))

    def scan_rhs(self, lines: Lines) -> None:
        self.rhs = self._scan_row_values(lines, "RHS")

    def scan_ranges(self, lines: Lines) -> None:
        self.ranges = self._scan_row_values(lines, "RANGES")

    def scan_bounds(self, lines: Lines) -> None:
        sets, columns, declared = Names("set"), self.columns, len(self.columns)
        types = bounds.BOUND_TYPES, bounds.VALUED_TYPES
        stated = Records(*scan_bounds(lines, *types, sets, columns, self._bounds_declare))
        stated.note(
            stated.target >= declared,
            lambda i: (
                f"{quote(columns[stated.target[i]])} is not in COLUMNS, and is read as a new "
                "column with no entries"
            ),
            self.notes,
        )
        stated.refuse(
            stated.kind >= bounds.SC,
            lambda i: (
                f"bound type {bounds.BOUND_TYPES[stated.kind[i]].decode()}: "
                "semi-continuous columns are not supported"
            ),
        )
        self.bounds = stated.first_set(sets, "BOUNDS", self.notes)

    def scan_products(self, lines: Lines) -> None:
        self.products = self._scan_column_pairs(lines)

    def scan_row_products(self, lines: Lines) -> None:
        self.row_products.append(self._scan_column_pairs(lines))

    def _scan_column_pairs(self, lines: Lines) -> Records:
        """The lines of COLUMNS, with a second column in place of the row."""
        columns, declared = self.columns, len(self.columns)
        markers: list[tuple[int, bytes, int]] = []
        stated = Records(*scan_entries(lines, columns, columns, markers))
        if markers:
            raise FileError(markers[0][0], "a marker belongs in COLUMNS")
        stated.refuse(
            stated.owner >= declared, lambda i: f"unknown column {quote(columns[stated.owner[i]])}"
        )
        return stated

    def _scan_row_values(self, lines: Lines, keyword: str) -> Records:
        sets = Names("set")
        stated = Records(*scan_entries(lines, sets, self.rows, None))
        return stated.first_set(sets, keyword, self.notes)

    def kept_rows(self, objective: int, free_rows: list[bytes]) -> Mask:
        kept: Mask = self.row_kinds != bounds.FREE
        kept[[row for row in map(self.rows.index, free_rows) if row not in (-1, objective)]] = True
        return kept

    def problem(self, objective: int, maximize: bool, kept: Mask) -> LP:
        free = self.row_kinds == bounds.FREE
        matrix = self._matrix()
        row_lower, row_upper = bounds.row_bounds(
            self.row_kinds, self.rhs, self.ranges, self.rows, self.notes
        )
        row_lower[free], row_upper[free] = -np.inf, np.inf
        lower, upper, integer = bounds.column_bounds(
            self.bounds, self._marked_columns(), self.columns, self.notes
        )
        constant = self.rhs.where(self.rhs.target == objective)
        constant.refuse(np.isinf(constant.value), lambda _: "the objective's constant is infinite")
        return LP(
            matrix[[objective]].toarray()[0] if objective >= 0 else np.zeros(len(self.columns)),
            matrix[np.flatnonzero(kept)],
            row_lower[kept],
            row_upper[kept],
            lower,
            upper,
            offset=0 - constant.value[:1].sum(),
            maximize=maximize,
            row_names=[self.rows[row] for row in np.flatnonzero(kept).tolist()],
            column_names=list(self.columns),
            integer=integer if integer.any() else None,
        )

    def _matrix(self) -> sp.csc_array:
        """The coefficients of all rows, N rows too."""
        column, row = self.entries.owner, self.entries.target

        def coefficient(i: int) -> str:
            column_name, row_name = quote(self.columns[column[i]]), quote(self.rows[row[i]])
            return f"the coefficient of column {column_name} in row {row_name}"

        return self.entries.summed((len(self.rows), len(self.columns)), coefficient, self.notes)

    def _marked_columns(self) -> Mask:
        """Which columns stand between the markers INTORG and INTEND."""
        count = len(self.columns)
        if not self.markers:
            return np.zeros(count, bool)
        states = [False]  # before the first marker, and after each
        for line, word, _ in self.markers:
            marker = word.strip(b"'").upper()
            if marker.startswith(b"SOS"):
                raise FileError(line, "an SOS marker: special ordered sets are not supported")
            if marker not in (b"INTORG", b"INTEND"):
                raise FileError(line, f"unknown marker {quote(marker)}; use 'INTORG' or 'INTEND'")
            states.append(marker == b"INTORG")
        lines, _, columns_before = zip(*self.markers, strict=True)
        inside, entries = np.array(states), self.entries
        marked = inside[np.searchsorted(columns_before, np.arange(count), "right")]
        entries.refuse(
            marked[entries.owner] != inside[np.searchsorted(lines, entries.line)],
            lambda i: (
                f"column {quote(self.columns[entries.owner[i]])} appears both inside and "
                "outside the integer markers"
            ),
        )
        return marked


SCANNERS: dict[str, Callable[[Tables, Lines], None]] = {
    "ROWS": Tables.scan_rows,
    "COLUMNS": Tables.scan_columns,
    "RHS": Tables.scan_rhs,
    "RANGES": Tables.scan_ranges,
    "BOUNDS": Tables.scan_bounds,
    "QCMATRIX": Tables.scan_row_products,
    **dict.fromkeys(QUADRATIC, Tables.scan_products),
}
