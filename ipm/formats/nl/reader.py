"""From an .nl file to an LP, a QP or a conic program."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.errors import InputError
from ipm.formats.decoding import decode
from ipm.formats.detection import is_binary_nl
from ipm.formats.messages import FileError, Note, quote
from ipm.formats.nl.algebra import Graph, Nonlinear
from ipm.formats.nl.header import Header, split_header
from ipm.formats.nl.names import beside, read_names
from ipm.formats.nl.records import BinaryRecords, TextRecords
from ipm.formats.nl.segments import Body, Entries, Segments
from ipm.formats.quadratic_rows import with_cones
from ipm.formats.row_cones import QuadraticRow
from ipm.problems import LP, QP, Program
from ipm.problems.conic import ConicProgram
from ipm.problems.validation import INFINITE_BOUND
from linsolve.arrays import Floats

_SCOPE = "only linear and convex quadratic constraints and objectives are supported"


class Model(NamedTuple):
    problem: Program | ConicProgram
    header: Header
    #: The objective that was taken, from 1; 0 is none.
    objective: int
    #: The file's initial values, as `solve` takes them.
    start: dict[str, Floats] | None


def read_nl(path: str, data: bytes, notes: list[Note]) -> Program | ConicProgram:
    return read_model(path, data, notes).problem


def read_model(path: str, data: bytes, notes: list[Note], objective: int | None = None) -> Model:
    header, body = split_header(data if is_binary_nl(data) else decode(data, notes))
    if objective is None:
        objective = min(header.objectives, 1)
        if header.objectives > 1:
            notes.append(Note(2, f"there are {header.objectives} objectives; the first is used"))
    elif objective > header.objectives:
        raise FileError(2, f"objno is {objective}, but the model has {header.objectives}")
    records = BinaryRecords(body, header.big_endian) if header.binary else TextRecords(body)
    segments = Segments(header, records)
    segments.read()
    row_names = read_names(beside(path, ".row"), header.rows, header.objectives, notes)
    column_names = read_names(beside(path, ".col"), header.columns, header.defined, notes)
    try:
        with np.errstate(all="ignore"):  # what overflows is refused by the problem's own checks
            A, row_bounds, quadratic = _constraints(header, segments, row_names)
            Q, c, offset = _objective(header, segments, objective - 1)
            linear = LP(
                c,
                A,
                *row_bounds.T,
                *segments.bounds["b"].T,
                offset=offset,
                maximize=segments.maximize.get(objective - 1, False),
                row_names=row_names,
                column_names=column_names,
                integer=header.integer if header.integer.any() else None,
            )
            problem = with_cones(QP._of(Q, linear) if Q.nnz else linear, quadratic, notes)
    except InputError as error:
        raise FileError(None, str(error)) from None
    initial = segments.initial
    start = (
        {"x": initial["x"], "y": initial.get("d", np.zeros(header.rows))}
        if "x" in initial and isinstance(problem, Program)
        else None
    )
    return Model(problem, header, objective, start)


def _constraints(
    header: Header, segments: Segments, names: list[str] | None
) -> tuple[sp.csr_array, Floats, list[QuadraticRow]]:
    quadratic = []
    graph, nodes, scales = segments.graph, [], np.ones(header.rows)
    for row in range(header.rows):
        body = segments.bodies["C"][row]
        subject = f"constraint {quote(names[row]) if names else row}"
        node, scales[row] = _node(graph, body, subject)
        if graph.degree(node) > 1:
            terms, node = graph.split(node)
            quadratic.append(QuadraticRow(row, body.line, terms))
        nodes.append(node)
    written = graph.linear(nodes)
    constants = scales[:, None] * written[:, [graph.one]].toarray()
    if not np.isfinite(constants).all():
        raise FileError(
            None, f"constraint {np.isfinite(constants).argmin()} has a constant that is not finite"
        )
    bounds = segments.bounds["r"]
    A = _matrix(segments.linear["J"], header.rows, header.columns) + written[:, : graph.one]
    return A, np.where(abs(bounds) < INFINITE_BOUND, bounds - constants, bounds), quadratic


def _objective(
    header: Header, segments: Segments, index: int
) -> tuple[sp.csr_array, Floats, float]:
    """Q, c and the offset. An index of -1 is no objective."""
    graph, columns = segments.graph, header.columns
    if index < 0:
        return sp.csr_array((columns, columns)), np.zeros(columns), 0.0
    node, scale = _node(graph, segments.bodies["O"][index], "the objective")
    whole = scale * graph.quadratic(node)
    last = whole[[columns]].toarray().ravel()
    c = _matrix(segments.linear["G"], header.objectives, columns)[[index]].toarray().ravel()
    return whole[:columns, :columns], c + last[:columns], last[columns] / 2


def _node(graph: Graph, body: Body, subject: str) -> tuple[int, float]:
    """The body as a node times a number, which is 1 unless the body is constant."""
    if isinstance(body.value, Nonlinear):
        raise FileError(body.value.line, f"{subject} {body.value.reason}; {_SCOPE}")
    return (graph.one, body.value) if isinstance(body.value, float) else (body.value, 1.0)


def _matrix(entries: Entries, rows: int, columns: int) -> sp.csr_array:
    return sp.csr_array((entries.values, (entries.rows, entries.columns)), (rows, columns), float)
