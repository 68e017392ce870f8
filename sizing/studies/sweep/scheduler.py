"""Reach a Dask cluster, and make sure that it will give the same numbers as this machine."""

import logging
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import metadata
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from sizing.errors import InputError
from sizing.studies.versions import PACKAGE, SEARCH_LIBRARIES, versions

if TYPE_CHECKING:
    from distributed import Client

CONNECT_S = 5.0
WAIT_FOR_WORKERS_S = 30.0


@contextmanager
def connected(scheduler: "str | Client | None") -> Iterator["Client | None"]:
    """The cluster to run on, if there is one. A client that the caller opened stays open."""
    if isinstance(scheduler, str):
        own = _connect(scheduler)
        try:
            yield _checked(own)
        finally:
            _close(own)
    else:
        client = _open_client() if scheduler is None else scheduler
        yield None if client is None else _checked(client)


def check_versions(who: str, theirs: Mapping[str, object], ours: Mapping[str, str]) -> None:
    for name, found in theirs.items():
        if found != ours[name]:
            has = f"{name} {found}" if isinstance(found, str) else f"no {name}"
            raise InputError(
                f"{who} has {has}, and this sweep was started with {ours[name]}. Install "
                f"{name}=={ours[name]} there and restart it, so that the numbers agree."
            )


def _open_client() -> "Client | None":
    if "distributed" not in sys.modules:  # then none is open, and the import is slow
        return None
    from distributed import default_client

    try:
        client: Client = default_client()
    except ValueError:
        return None
    return client


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install it with: pip install "bess-sizing[cluster]"'
        ) from None
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, AssertionError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}. Give the "
            "address that `dask scheduler` printed, such as tcp://host:8786, and check that it "
            "is running."
        ) from None


def _close(client: "Client") -> None:
    """A client that has lost its scheduler logs a traceback as it closes."""
    log = logging.getLogger("distributed.client")
    was_disabled, log.disabled = log.disabled, True
    try:
        client.close()
    finally:
        log.disabled = was_disabled


def _checked(client: "Client") -> "Client":
    if client.status != "running":
        raise InputError("The Dask client is not connected. Open a new one, or leave it out.")
    try:
        _wait_for_a_worker(client)
        _check_machines(client)
    except OSError as error:
        raise InputError(
            f"The Dask cluster does not answer: {error}. Check its scheduler's and workers' logs."
        ) from None
    return client


def _wait_for_a_worker(client: "Client") -> None:
    if client.nthreads():
        return
    try:  # a task, since an adaptive cluster starts workers only when there is one
        client.submit(int, pure=False).result(timeout=WAIT_FOR_WORKERS_S)
    except TimeoutError:
        raise InputError(
            f"The scheduler has had no worker for {WAIT_FOR_WORKERS_S:g} s. Start one with "
            "`dask worker ADDRESS`, or wait until a queued one has started."
        ) from None


def _check_machines(client: "Client") -> None:
    """The questions are functions of the standard library, so any Python can answer them."""
    own = (resolve_name, "sizing.version:__version__")
    try:  # the scheduler unpacks each task, so it needs the package too
        found = client.run_on_scheduler(*own)
    except ImportError:
        found = None
    check_versions("The scheduler", {PACKAGE: found}, versions())
    questions = {PACKAGE: own, **{name: (metadata.version, name) for name in SEARCH_LIBRARIES}}
    for name, question in questions.items():
        for worker, found in client.run(*question, on_error="return").items():
            if not isinstance(found, OSError):  # a worker that has just died is no mismatch
                check_versions(f"The worker at {worker}", {name: found}, versions())
