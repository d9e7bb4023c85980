"""The page, as one document that may load nothing else."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from importlib.resources import files
from string import Template

import kkt
import linsolve
from kkt.capabilities import runs_here


def built(needs_token: bool) -> tuple[str, str]:
    """The HTML, and its content security policy."""
    html, style, script = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8")
        for kind in ("html", "css", "js")
    )
    backends = [name for name, each in linsolve.backends().built_in.items() if runs_here(each)]
    whole = Template(html).substitute(
        style=style,
        script=script,
        formulations=_choices(kkt.FORMULATIONS),
        backends=_choices(backends),
        token="" if needs_token else "hidden",
    )
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    return whole, policy


def _choices(names: Iterable[str]) -> str:
    return "".join(f"<option>{name}</option>" for name in ("auto", *names))


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
