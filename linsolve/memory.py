"""Make room for a factor, and check that it fits: the system may overcommit, and then kill us."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

#: Fewer bytes than this are not worth asking the system about.
SMALL = 2**26
PROCESS, CGROUPS = Path("/proc/self"), Path("/sys/fs/cgroup")


def available_memory() -> float:
    """The least that the machine, the cgroups and `ulimit -v` allow, in bytes, or infinity."""
    limits = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(IndexError, ValueError, OSError):
        kibibytes = Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]
        limits.append(1024 * int(kibibytes))
    for path in _cgroup_limits():
        with suppress(ValueError, OSError):
            limits.append(int(path.read_text()))
    with suppress(IndexError, ValueError, OSError):
        allowed = (PROCESS / "limits").read_text().split("Max address space")[1].split()[0]
        kibibytes = (PROCESS / "status").read_text().split("VmSize:")[1].split()[0]
        limits.append(max(int(allowed) - 1024 * int(kibibytes), 1))
    return min(limit for limit in limits if limit > 0)


def _cgroup_limits() -> Iterator[Path]:
    """The files that may limit this process: a container's, and a batch job's further down."""
    groups = {Path()}
    with suppress(OSError):
        for line in (PROCESS / "cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "memory" in controllers.split(","):
                own = Path(group.lstrip("/"))
                groups |= {own, *own.parents}
    for each in groups:
        yield CGROUPS / each / "memory.max"
        yield CGROUPS / "memory" / each / "memory.limit_in_bytes"


def require_memory(needed: float, what: str, advice: str) -> None:
    """Raise MemoryError unless this many bytes are available."""
    if needed > SMALL and needed > (available := available_memory()):
        raise MemoryError(
            f"{what} needs {needed / 1e9:.1f} GB of memory and {available / 1e9:.1f} GB "
            f"is available; {advice}"
        )


def return_freed_memory() -> None:
    """The GNU C library keeps what is freed, in pieces too small for a factor, unless told so."""
    with suppress(AttributeError, OSError, TypeError):  # other libraries have no such function
        ctypes.CDLL(None).malloc_trim(0)
