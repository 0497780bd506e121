"""Celery on Redis. A message holds only a job's id, and the job's lease settles who runs it.

So a message may come twice, as it does after Redis's visibility timeout, or never.
"""

import logging
import os
import socket
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import redis
from celery import Celery
from kombu.exceptions import KombuError

from cain._errors import Unavailable
from cain._service.queue import QUEUES
from cain._settings import settings
from cain._store import jobs

_TASK = "cain.job"
_NAMES = {lane: f"cain.{name}" for name, lane in QUEUES.items()}
_LOST, _STALE = 5, 300  # seconds until a waiting job is announced again: if its queue is empty, and in any case
_PATIENCE = {"socket_connect_timeout": 2, "socket_timeout": 5}


@cache
def _app(url: str, _process: int) -> Any:
    app = Celery("cain", broker=url, set_as_current=False)
    app.conf.update(
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options=_PATIENCE | {"visibility_timeout": 3600, "socket_keepalive": True, "max_retries": 0},
    )
    return app


def publish(lane: str, identity: str) -> None:
    try:
        _app(settings().broker_url, os.getpid()).send_task(_TASK, (identity,), queue=_NAMES[lane])
    except (KombuError, redis.RedisError, OSError) as error:
        logging.getLogger("cain").warning(f"job {identity} waits for the broker: {error}")


@cache
def _client(url: str, _process: int) -> Any:
    return redis.Redis.from_url(url, **_PATIENCE, retry=None)


def waiting(lane: str) -> int:
    try:
        return int(_client(settings().broker_url, os.getpid()).llen(_NAMES[lane]))
    except (redis.RedisError, ValueError) as error:
        raise Unavailable(f"the broker cannot be used: {error}") from None


def announce_again(lane: str) -> None:
    """What the broker lost, what a dead worker had, and what is due for another try."""
    for identity in jobs.to_announce(lane, _STALE if waiting(lane) else _LOST):
        publish(lane, identity)


def consume(lane: str, run: Callable[[str], None]) -> threading.Thread:
    """One job at a time, so that no message waits behind a long job while another worker is idle."""
    app = _app(settings().broker_url, os.getpid())
    app.task(name=_TASK)(run)

    def work() -> None:
        app.set_current()
        options = {f"without_{part}": True for part in ("gossip", "mingle", "heartbeat")}
        name = f"{_NAMES[lane]}-{os.getpid()}@{socket.gethostname()}"
        app.WorkController(hostname=name, queues=[_NAMES[lane]], pool_cls="solo", concurrency=1, **options).start()

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
