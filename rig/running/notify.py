"""Notifications through Apprise. The addresses hold credentials, so they are never shown."""

import logging
import os
import queue
import re
import threading
from collections.abc import Callable
from typing import Self

VARIABLE = "AIRRIG_NOTIFY"
_MOST_WAITING = 100
_LINGER = 10.0

log = logging.getLogger("airrig")


class Notifier:
    """Sends from a thread of its own, so that a slow or failing service costs a run nothing."""

    def __init__(self, deliver: Callable[[str, str], bool] | None = None) -> None:
        self._urls = [url for url in re.split(r"\s+", os.environ.get(VARIABLE, "")) if url]
        self.is_set_up = bool(deliver or self._urls)
        self._deliver = deliver or self.deliver
        self._waiting: queue.Queue[tuple[str, str] | None] = queue.Queue()
        self._thread = threading.Thread(target=self._work, name="notify", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._waiting.put(None)
        self._thread.join(_LINGER)

    def send(self, title: str, body: str) -> None:
        if self.is_set_up and self._waiting.qsize() < _MOST_WAITING:
            self._waiting.put((title, body))

    def deliver(self, title: str, body: str) -> bool:
        """Send now. True if every service took it."""
        import apprise  # slow to import

        # Its messages, and those of the HTTP library under it, may quote an address.
        for name in ("apprise", "urllib3"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        services = apprise.Apprise()
        understood = [services.add(url) for url in self._urls]
        sent = services.notify(body or title, title, body_format=apprise.NotifyFormat.TEXT)
        return all(understood) and bool(sent)

    def _work(self) -> None:
        while message := self._waiting.get():
            try:
                sent = self._deliver(*message)
            except Exception:
                sent = False
            if not sent:
                log.warning("A notification could not be sent. Check %s.", VARIABLE)
