"""Fetch public files into a folder laid out as IPM_DATA is: SET/NAME.FORMAT.gz."""

from __future__ import annotations

import bz2
import gzip
import os
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

from ipm.errors import InputError
from ipm.extras import require
from ipm.formats.atomic import check_writable, replacing
from ipm.lab.datasets.catalog import PublicFile

HOST = "https://raw.githubusercontent.com"
TIMEOUT = 30  # seconds without a response


def cache_folder(stated: str | None = None) -> Path:
    folder = stated or os.environ.get("IPM_DATA") or _pooch().os_cache("ipmkit")
    return Path(folder).expanduser().absolute()


def is_intact(path: Path) -> bool:
    """Use gzip's checksum, since the pinned SHA-256 is that of the file before compression."""
    try:
        return bool(gzip.decompress(path.read_bytes()))
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error):
        return False


def fetch(file: PublicFile, folder: Path, mirror: str | None = None) -> None:
    """Download the file, verify its checksum, and write it to the folder atomically."""
    host = mirror or HOST
    if not host.startswith(("http://", "https://")):
        raise InputError(f"a mirror's address must begin with http:// or https://, not {host!r}")
    target = folder / file.path
    target.parent.mkdir(parents=True, exist_ok=True)
    check_writable(target)
    content = _download(file, host.rstrip("/"))
    if file.address.endswith(".bz2"):
        content = bz2.decompress(content)
    if not file.address.endswith(".gz"):
        content = gzip.compress(content, compresslevel=6, mtime=0)
    with replacing(target, binary=True) as stream:
        stream.write(content)


def _download(file: PublicFile, host: str) -> bytes:
    pooch = _pooch()
    import requests  # a dependency of Pooch

    url = f"{host}/{file.address}"
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # Pooch would log each file's temporary name
    try:
        with TemporaryDirectory() as scratch:
            downloader = pooch.HTTPDownloader(timeout=TIMEOUT)
            path = pooch.retrieve(url, f"sha256:{file.sha256}", "file", scratch, None, downloader)
            return Path(path).read_bytes()
    except requests.HTTPError as error:
        answer: Any = error.response
        cause = f"{url} answered {answer.status_code} {answer.reason}"
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = (
            f"no connection to {host} ({_first_cause(error)}). If this machine is offline, fetch "
            "on another and copy the folder, or name a --mirror"
        )
    except requests.RequestException as error:
        cause = f"the download of {url} failed ({_first_cause(error)})"
    except ValueError:  # how Pooch reports a wrong checksum
        cause = f"{url} does not have the pinned SHA-256 {file.sha256}, so it was not kept"
    finally:
        logger.setLevel(level)
    raise InputError(f"cannot fetch {file.name}: {cause}")


def _first_cause(error: BaseException) -> str:
    """The root cause, such as "Connection refused", which requests and urllib3 wrap."""
    while (inner := error.__cause__ or error.__context__) is not None:
        error = inner
    return getattr(error, "strerror", None) or str(error)


def _pooch() -> ModuleType:
    return require("pooch", "pooch", "ipm datasets")
