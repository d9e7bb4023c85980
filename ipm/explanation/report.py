"""The result of `explain`, and its text and JSON forms."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from ipm.problems import Program
from ipm.result import Status
from ipm.terminal import printable
from linsolve.arrays import Indices

Side = Literal["lower", "upper", "both"]
#: Longer names are printed whole, but do not widen the column.
WIDEST_NAME = 40


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """Rows and column bounds that cannot all hold. See docs/results.md."""

    #: `infeasible` if the search was finished, or else why it was not.
    status: Status
    message: str
    rows: Indices
    columns: Indices
    row_sides: tuple[Side, ...]
    column_sides: tuple[Side, ...]
    _problem: Program = field(repr=False)

    @property
    def irreducible(self) -> bool:
        """Whether the subset was shown to be feasible once any one member is dropped."""
        return self.status == Status.INFEASIBLE

    def __str__(self) -> str:
        named = [(kind, each) for kind, members in _members(self).items() for each in members]
        names = [printable(member["name"]) for _, member in named]
        width = min(max(map(len, names), default=0), WIDEST_NAME)
        lines = [
            f"  {kind.removesuffix('s'):8}{name:{width}}  {_condition(member)}"
            for (kind, member), name in zip(named, names, strict=True)
        ]
        return "\n".join([printable(self.message), *lines])


def as_dict(explanation: Explanation) -> dict[str, Any]:
    return {
        "status": explanation.status.value,
        "irreducible": explanation.irreducible,
        "message": explanation.message,
        **_members(explanation),
    }


def _members(explanation: Explanation) -> dict[str, list[dict[str, Any]]]:
    lp = explanation._problem
    kinds = {
        "rows": (explanation.rows, explanation.row_sides, lp.row_name, lp.row_lower, lp.row_upper),
        "columns": (
            explanation.columns,
            explanation.column_sides,
            lp.column_name,
            lp.lower,
            lp.upper,
        ),
    }
    return {
        kind: [
            {
                "index": k,
                "name": name(k),
                "side": side,
                "lower": float(lower[k]),
                "upper": float(upper[k]),
            }
            for k, side in zip(indices.tolist(), sides, strict=True)
        ]
        for kind, (indices, sides, name, lower, upper) in kinds.items()
    }


def _condition(member: dict[str, Any]) -> str:
    return " and ".join(
        f"{sign} {member[side]!r}".removesuffix(".0")
        for side, sign in (("lower", ">="), ("upper", "<="))
        if member["side"] in (side, "both")
    )
