"""Requests to one Cytoscape, whose every failure becomes a message that says what to do."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

import requests

from santa_graphtool import SantaError
from santa_graphtool.messages import FILE, Advice, option

from . import guarded_py4cytoscape
from .address import checked_base_url

_CONNECT_SECONDS = 2.0
# Asking for the version takes no work, so silence there need not be waited out.
_GREETING_SECONDS = 5.0


class CytoscapeError(SantaError):
    """Cytoscape could not be reached, stopped answering, or did not do what it was asked.

    Examples
    --------
    >>> from cytoscape_bridge import CytoscapeError
    >>> issubclass(CytoscapeError, santa.SantaError)
    True
    """

    status: int | None = None
    """The HTTP status, if it answered."""


@contextmanager
def finally_unless_silent(repair: Callable[[], None]) -> Iterator[None]:
    """Like `finally`, but a Cytoscape that has gone silent is not waited for a second time."""
    try:
        yield
    except BaseException as error:
        if not isinstance(error, CytoscapeError) or error.status is not None:
            repair()
        raise
    repair()


class CyRest:
    def __init__(self, base_url: str, timeout: float) -> None:
        if not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
            raise SantaError(f"The timeout must be a number of seconds above 0, not {timeout!r}.")
        self.base_url, self.timeout = checked_base_url(base_url), timeout

    def version(self) -> str:
        """Asked without py4cytoscape, whose import alone would delay the news that none runs."""
        url, seconds = f"{self.base_url}/version", min(self.timeout, _GREETING_SECONDS)
        try:
            return str(self._request("GET", url, seconds).json()["cytoscapeVersion"])
        except requests.ConnectionError as error:
            raise self._absent() from error
        except requests.Timeout as error:
            raise self._stalled(seconds) from error
        except CytoscapeError as error:
            raise error if error.status == 503 else self._not_cytoscape() from None
        except (requests.RequestException, LookupError, TypeError) as error:
            raise self._not_cytoscape() from error

    def get(self, path: str, *, absent: tuple[int, ...] = (), **query: str) -> Any:
        """None where Cytoscape answers with one of the statuses that mean `absent`."""
        try:
            return self._call("cyrest_get", path, query)
        except CytoscapeError as error:
            if error.status not in absent:
                raise
            return None

    def act(self, path: str) -> None:
        """A GET that changes something, and answers with nothing."""
        self.download(path)

    def post(self, path: str, body: Any, **query: str) -> Any:
        return self._call("cyrest_post", path, query, body, require_json=False)

    def put(self, path: str, body: Any, **query: str) -> None:
        self._call("cyrest_put", path, query, body, require_json=False)

    def delete(self, path: str) -> None:
        self._call("cyrest_delete", path, require_json=False)

    def command(self, name: str, **arguments: str) -> Any:
        """Arguments go as JSON: py4cytoscape's command strings lose quotes and split at '='."""
        return self.post(f"commands/{name}", arguments)["data"]

    def download(self, path: str, **query: str) -> bytes:
        """py4cytoscape can only return text."""
        return bytes(self._send("GET", f"{self.base_url}/{quote(path)}", params=query).content)

    def _call(self, function: str, path: str, *args: Any, **options: Any) -> Any:
        return guarded_py4cytoscape.call(
            function, self._send_for_json, path, *args, base_url=self.base_url, **options
        )

    def _send_for_json(self, method: str, url: str, **options: Any) -> Any:
        response = self._send(method, url, **options)
        if response.content.lstrip()[:1] not in (b"{", b"[", *([] if method == "GET" else [b""])):
            raise self._not_cytoscape()
        return response

    def _send(self, method: str, url: str, **options: Any) -> Any:
        try:
            return self._request(method, url, self.timeout, **options)
        except requests.RequestException as error:
            # requests reports silence in the middle of a body as a lost connection.
            if isinstance(error, requests.ReadTimeout) or "Read timed out" in str(error):
                raise self._stalled(self.timeout) from error
            raise CytoscapeError(
                f"The connection to Cytoscape at {self.base_url} was lost. "
                "If it was closed, start it again, open the network and repeat the command."
            ) from error

    def _request(self, method: str, url: str, seconds: float, **options: Any) -> Any:
        with requests.Session() as session:
            # Neither a proxy from the environment nor a redirect may lead anywhere else.
            session.trust_env = False
            timeout = (min(seconds, _CONNECT_SECONDS), seconds)
            response = session.request(
                method, url, timeout=timeout, allow_redirects=False, **options
            )
        response.encoding = "utf-8"
        if response.status_code >= 300:
            raise self._refusal(response)
        return response

    def _refusal(self, response: Any) -> CytoscapeError:
        if response.status_code == 503:
            text = f"Cytoscape at {self.base_url} is still starting. Try again in a moment."
        else:
            try:
                reason = str(response.json()["errors"][0]["message"])[:300]
            except (ValueError, LookupError, TypeError):
                reason = f"HTTP {response.status_code}"
            text = (
                f"Cytoscape refused {response.request.method} {response.request.path_url}: "
                f"{reason.rstrip('.')}. Check that the network is still open, then try again."
            )
        error = CytoscapeError(text)
        error.status = response.status_code
        return error

    def _absent(self) -> CytoscapeError:
        return CytoscapeError(
            f"Cytoscape is not running at {self.base_url}. Start Cytoscape Desktop.",
            Advice("If it runs at another address, give that with {}.", option("base_url")),
            Advice("Without it, {} on an analysis writes a file to open.", option("cx2", FILE)),
        )

    def _stalled(self, seconds: float) -> CytoscapeError:
        return CytoscapeError(
            f"Cytoscape at {self.base_url} did not answer within {seconds:g} s. Close any dialog "
            "that it shows and try again.",
            Advice("If it is busy with a large network, raise {}.", option("timeout")),
        )

    def _not_cytoscape(self) -> CytoscapeError:
        return CytoscapeError(
            f"What answers at {self.base_url} is not Cytoscape's CyREST.",
            Advice("Check the port, and that {} ends in /v1.", option("base_url")),
        )
