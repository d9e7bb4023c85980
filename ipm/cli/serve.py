"""Solve problems that arrive over HTTP, from a page or from `ipm solve --server`."""

from __future__ import annotations

import os
import socket
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import ExitStack, closing
from math import inf

from ipm.cli import exit_codes
from ipm.errors import InputError
from ipm.extras import require
from ipm.server.access import TOKEN_VARIABLE, is_loopback
from ipm.server.limits import Limits
from ipm.terminal import tell
from linsolve.memory import available_memory
from linsolve.threads import usable_cores

WORKERS, MEMORY_SHARE = 2, 0.9
PACKAGES = {"starlette": "starlette", "uvicorn": "uvicorn", "python_multipart": "python-multipart"}


def add_arguments(parser: ArgumentParser) -> None:
    def add(
        flag: str, name: str, kind: Callable[[str], object], default: object, text: str
    ) -> None:
        suffix = "" if default is None else f". Default: {default}"
        parser.add_argument(flag, metavar=name, type=kind, default=default, help=text + suffix)

    positive = _number(float, 1e-9, inf, "a positive number")
    add("--host", "ADDRESS", str, "127.0.0.1", f"any but a loopback one needs {TOKEN_VARIABLE}")
    add("--port", "P", _number(int, 0, 65535, "a port"), 8000, "0 takes any free port")
    add("--folder", "F", str, "ipm-jobs", "keep the jobs here")
    add("--time-limit", "SECONDS", positive, 300, "for each job")
    add("--memory-limit", "GB", positive, None, "for each job. Default: its share of the memory")
    add("--upload-limit", "MB", positive, 100, "for each job")
    add("--queue-limit", "N", _number(int, 0, inf, "a count"), 200, "the jobs that may wait")
    add(
        "--workers",
        "N",
        _number(int, 1, 1024, "a count from 1 to 1024"),
        None,
        f"the jobs that run at once. Default: {WORKERS}, or the threads of a cluster",
    )
    add("--keep", "HOURS", positive, 24, "remove a finished job after this long")
    add("--scheduler", "ADDRESS", str, None, "run the jobs on this Dask cluster")


def run(arguments: Namespace) -> int:
    for module in PACKAGES:
        require(module, " ".join(PACKAGES.values()), "ipm serve")
    import uvicorn

    from ipm.server.app import application
    from ipm.server.cluster import Cluster
    from ipm.server.execution import execute
    from ipm.server.jobs import Jobs
    from ipm.server.store import Store

    token = os.environ.get(TOKEN_VARIABLE, "").strip()
    if not token and not is_loopback(arguments.host):
        raise InputError(f"to listen on {arguments.host!r}, set a secret in {TOKEN_VARIABLE}")
    with ExitStack() as stack:
        listener = stack.enter_context(_listener(arguments.host, arguments.port))
        store, cluster = stack.enter_context(closing(Store(arguments.folder))), None
        if arguments.scheduler is not None:
            cluster = stack.enter_context(closing(Cluster(arguments.scheduler)))
        workers = arguments.workers or max(cluster.threads if cluster else 0, WORKERS)
        jobs = Jobs(store, _limits(arguments, workers), cluster.execute if cluster else execute)
        config = uvicorn.Config(
            application(jobs, token),
            log_level="warning",
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=2,
        )
        host, port = listener.getsockname()[:2]
        tell(f"Serving at http://{f'[{host}]' if ':' in host else host}:{port}; Ctrl-C stops.")
        uvicorn.Server(config).run([listener])
    return exit_codes.SUCCESS


def _limits(arguments: Namespace, workers: int) -> Limits:
    gigabytes = arguments.memory_limit
    return Limits(
        seconds=arguments.time_limit,
        memory=gigabytes * 1e9 if gigabytes else MEMORY_SHARE * available_memory() / workers,
        threads=max(usable_cores() // workers, 1),
        upload=arguments.upload_limit * 1e6,
        workers=workers,
        queue=arguments.queue_limit,
        keep=arguments.keep * 3600,
    )


def _listener(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _number(kind: type, least: float, most: float, noun: str) -> Callable[[str], object]:
    def parse(word: str) -> object:
        try:
            if least <= (value := kind(word)) <= most:
                return value
        except ValueError:
            pass
        raise ArgumentTypeError(f"{word!r} is not {noun}")

    return parse
