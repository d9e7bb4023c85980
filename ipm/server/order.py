"""What a client has asked for. None of it names a path on the server or loads code."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ipm.errors import InputError
from ipm.formats.detection import EXTENSIONS, is_workbook, named_format
from ipm.formats.messages import quote
from ipm.options.declared import DECLARATIONS, checked
from ipm.options.domains import AutoOr, Folder, Pluggable
from ipm.task.run import Task
from ipm.terminal import printable

#: The name under which each uploaded part is stored. The problem's gains a known extension.
UPLOADS = {
    "file": "ipm-problem",
    "start": "ipm-start",
    "row": "ipm-problem.row",
    "col": "ipm-problem.col",
}
FIELDS = "options", "sheet", "explain", "sensitivity", "formats"
PICTURES, WORKBOOKS = ("png", "svg", "pdf"), ("xlsx", "xlsm")
#: The file for each format that can be downloaded. The first two are always written.
DOWNLOADS = {
    **{kind: f"ipm-solution.{kind}" for kind in ("csv", "json", *WORKBOOKS)},
    **{kind: f"ipm-convergence.{kind}" for kind in PICTURES},
    "basis": "ipm-basis.bas",
    "sensitivity": "ipm-sensitivity.csv",
}
SWITCHES = {"false": False, "true": True}
LONGEST_NAME = 1000


@dataclass(frozen=True, kw_only=True)
class Order:
    accepted: float  # seconds since 1970
    file: str
    #: The client's name for each stored file. It is only ever shown.
    names: dict[str, str]
    options: dict[str, Any]
    sheet: str | None
    explain: bool | None
    sensitivity: bool
    formats: list[str]

    def task(self) -> Task:
        def path(*kinds: str) -> str | None:
            return next((DOWNLOADS[kind] for kind in kinds if kind in self.formats), None)

        return Task(
            file=self.file,
            title=self.names[self.file].replace("\\", "/").rpartition("/")[2],
            sheet=self.sheet,
            start=UPLOADS["start"] if UPLOADS["start"] in self.names else None,
            outputs=tuple(filter(None, (DOWNLOADS["csv"], DOWNLOADS["json"], path(*WORKBOOKS)))),
            write_basis=path("basis"),
            write_sensitivity=path("sensitivity"),
            plot=path(*PICTURES),
            sensitivity=self.sensitivity,
            explain=self.explain,
        )

    def renamed(self, text: str) -> str:
        """A message about the stored files, with the client's names for them."""
        for stored in sorted(self.names, key=len, reverse=True):
            text = text.replace(stored, printable(self.names[stored]))
        return text


def stored_name(part: str, name: str) -> str:
    if part != "file":
        return UPLOADS[part]
    if is_workbook(name):
        return UPLOADS[part] + (".xlsm" if name.lower().endswith(".xlsm") else ".xlsx")
    kind = named_format(name)
    return UPLOADS[part] + next((end for end, each in EXTENSIONS.items() if each == kind), "")


def checked_order(names: Mapping[str, str], fields: Mapping[str, str]) -> Order:
    """`names` has the client's file name for each uploaded part."""
    if unknown := (names.keys() - UPLOADS.keys()) | (fields.keys() - {*FIELDS}):
        raise InputError(
            f"unexpected part {quote(min(unknown))}; the files are {', '.join(UPLOADS)}, "
            f"and the fields are {', '.join(FIELDS)}"
        )
    if "file" not in names:
        raise InputError("send the problem as the part 'file' of a multipart form")
    if max(map(len, names.values())) > LONGEST_NAME:
        raise InputError(f"a file's name is longer than {LONGEST_NAME} characters")
    formats = [kind for kind in fields.get("formats", "").split(",") if kind]
    for kind in formats:
        _chosen("a format", kind, DOWNLOADS)
        if kind in WORKBOOKS and not is_workbook(names["file"]):
            raise InputError(f"the format {kind} is a copy of a workbook, and the problem is none")
    return Order(
        accepted=time.time(),
        file=stored_name("file", names["file"]),
        names={stored_name(part, name): name or part for part, name in names.items()},
        options=_options(fields.get("options") or "{}"),
        sheet=fields.get("sheet") or None,
        explain=_chosen("explain", fields.get("explain", "false"), SWITCHES | {"auto": None}),
        sensitivity=_chosen("sensitivity", fields.get("sensitivity", "false"), SWITCHES),
        formats=formats,
    )


def _chosen(name: str, word: str, meanings: Mapping[str, Any]) -> Any:
    if word not in meanings:
        raise InputError(f"{name} must be one of {', '.join(meanings)}, not {quote(word)}")
    return meanings[word]


def _options(text: str) -> dict[str, Any]:
    try:
        stated = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"options is not valid JSON: {error}") from None
    if not isinstance(stated, dict):
        raise InputError('options must be a JSON object, such as {"tolerance": 1e-6}')
    for key in stated.keys() & DECLARATIONS.keys():
        domain = DECLARATIONS[key].domain
        inner = domain.other if isinstance(domain, AutoOr) else domain
        if isinstance(inner, Folder) and stated[key] not in ("", None):
            raise InputError(f"{key} names a path, which a server does not take")
        if isinstance(inner, Pluggable):  # even looking up another name would load plug-ins
            built_in = ["auto"] * (inner is not domain) + list(inner.registry.built_in)
            _chosen(f"on a server, {key}", str(stated[key]), dict.fromkeys(built_in))
    return {key: checked(key, value) for key, value in stated.items()}
