"""An inspection's findings as tables for the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ipm.lab.inspection.survey import Facts
from ipm.terminal import aligned, printable

STAGES = "given", "presolved", "standard_form"
#: Rows that are shown only for a problem that has such a part.
OPTIONAL = "integer_columns", "quadratic_nonzeros", "coupled_columns", "quadratic", "free_entries"
SYSTEM_HEADINGS = (
    *("", "formulation", "ordering", "backend"),
    *("size", "nonzeros", "nnz(L)", "fill", "flops", "rated ms"),
)


def as_text(facts: Facts) -> str:
    parts = (
        facts["notes"],
        aligned(list(_stages(facts)), left=range(1)),
        _cones(facts.get("cones", [])),
        _schur(facts["schur"])
        if "schur" in facts
        else aligned([SYSTEM_HEADINGS, *_systems(facts)], left=range(4)),
        list(_choice(facts)),
    )
    return "\n\n".join("\n".join(map(printable, lines)) for lines in parts if lines)


def _stages(facts: Facts) -> Iterator[Sequence[str]]:
    stages = {_words(name): facts[name] for name in STAGES if facts[name]}
    yield "", *stages
    for key in facts["given"]:
        if key != "ranges" and (key not in OPTIONAL or facts["given"][key]):
            yield _words(key), *(f"{stage[key]:,}" for stage in stages.values())
    for key, given in facts["given"]["ranges"].items():
        if key in OPTIONAL and not given:
            continue
        ranges = (stage["ranges"][key] for stage in stages.values())
        yield f"|{_words(key)}|", *(f"{r[0]:.0e} to {r[1]:.0e}" if r else "-" for r in ranges)


def _systems(facts: Facts) -> Iterator[Sequence[str]]:
    choice = facts["kkt"] and (facts["kkt"]["formulation"], facts["kkt"]["ordering"])
    for system in facts["systems"]:
        name, size, nonzeros = system["formulation"], f"{system['size']:,}", system["nonzeros"]
        if not system["built"]:
            yield "", name, "-", "-", size, f">= {nonzeros:,}", *"----"
        for factor in system["factors"]:
            yield (
                "*" if choice == (name, factor["ordering"]) else "",
                name,
                factor["ordering"],
                factor["backend"],
                size,
                f"{nonzeros:,}",
                f"{factor['nonzeros']:,}",
                f"{factor['nonzeros'] / nonzeros:.2f}" if nonzeros else "-",
                f"{factor['flops']:.1e}",
                f"{1e3 * factor['seconds']:,.2f}",
            )


def _cones(cones: list[Facts]) -> list[str]:
    keys = "count", "rows", "largest"
    rows = [(each["kind"], *(f"{each[key]:,}" for key in keys)) for each in cones]
    return aligned([("cone", *keys), *rows], left=range(1)) if rows else []


def _schur(schur: Facts | None) -> list[str]:
    rows = [(_words(key), f"{int(count):,}") for key, count in (schur or {}).items()]
    return ["Schur complement", *aligned(rows, left=range(1))] if rows else []


def _choice(facts: Facts) -> Iterator[str]:
    if choice := facts["kkt"]:
        named = (f"{key} {choice[key]}" for key in ("formulation", "backend", "ordering"))
        yield "Choice: " + ", ".join(named)
    yield facts["reason"]
    if choice and not all(system["built"] for system in facts["systems"]):
        yield "A system with no figures was too large to build; --max-entries raises the limit."


def _words(key: str) -> str:
    return key.replace("_", " ")
