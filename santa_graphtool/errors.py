"""How the package speaks: errors for bad input, warnings for doubtful input, notes for the rest."""

import difflib
import logging
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from pathlib import Path

from .messages import option, sentences

logger = logging.getLogger("santa_graphtool")

WARNING_PREFIX = "Warning: "
MAX_PERMUTATIONS = 100_000_000


class SantaError(ValueError):
    """Bad input. The message names the cause and the remedy.

    Examples
    --------
    >>> import santa_graphtool as santa
    >>> try:
    ...     santa.make_weights({"TP53": 2.0, "MDM2": -1.0})
    ... except santa.SantaError as error:
    ...     print(str(error).partition(".")[0])
    Found 1 negative value in the weights, -1 for 'MDM2'
    """

    def __init__(self, message: object = "", *advice: object) -> None:
        super().__init__(sentences(message, *advice))


class SantaWarning(UserWarning):
    """The analysis ran, but its input may not mean what was intended.

    Examples
    --------
    To stop at any doubt:

    >>> import warnings
    >>> import santa_graphtool as santa
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", santa.SantaWarning)
    ...     weights = santa.make_weights({"TP53": 2.0, "MDM2": 0.5})
    """


class Notes(list[str]):
    """What was assumed or left out: said as it happens, and kept for the provenance."""

    def add(self, *parts: object) -> None:
        if _is_news(text := sentences(*parts)):
            logger.info(text)
        self.append(text)

    def warn(self, *parts: object) -> None:
        if _is_news(text := sentences(*parts)):
            warnings.warn(text, SantaWarning, stacklevel=_caller_level())
        self.append(WARNING_PREFIX + text)

    def repeat(self, texts: Iterable[str]) -> None:
        """Say what was kept unsaid, each as the note or the warning that it is."""
        for text in texts:
            plain = text.removeprefix(WARNING_PREFIX)
            (self.add if plain == text else self.warn)(plain)


class Unsaid(Notes):
    """Kept without being said, for a reading that may not be taken."""

    def add(self, *parts: object) -> None:
        self.append(sentences(*parts))

    def warn(self, *parts: object) -> None:
        self.append(WARNING_PREFIX + sentences(*parts))


_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


@contextmanager
def saying_each_once() -> Iterator[None]:
    """For several analyses of the same inputs. Each still keeps every note for its provenance."""
    token = _said.set(set() if _said.get() is None else _said.get())
    try:
        yield
    finally:
        _said.reset(token)


def _is_news(text: str) -> bool:
    if (said := _said.get()) is None:
        return True
    is_new = text not in said
    said.add(text)
    return is_new


def _caller_level() -> int:
    """The stack level of the first frame outside the package, so warnings point at the user."""
    import inspect

    # contextlib's frame stands between a caller and a function that it decorates.
    ours = str(Path(__file__).parent), inspect.getfile(contextmanager)
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_code.co_filename.startswith(ours):
        frame, level = frame.f_back, level + 1
    return level


def some(values: Iterable[object], limit: int = 5) -> str:
    """A few values, quoted, for a message."""
    shown = [repr(str(value)[:60]) for value in islice(values, limit + 1)]
    return ", ".join(shown[:limit]) + (" and others" if len(shown) > limit else "")


def count(number: int, noun: str, plural: str | None = None) -> str:
    """'1 node', '4,326 nodes'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Iterable[str]) -> str:
    """'a', 'a and b', 'a, b and c'."""
    names = list(items)
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def unknown(what: object, name: object, choices: Iterable[object], where: str = "") -> SantaError:
    """The error for a misspelt column or option value, listing the real ones."""
    real = [str(choice) for choice in choices]
    close = difflib.get_close_matches(str(name), real, n=1)
    return SantaError(
        f"There is no {what} {str(name)!r}{f' in {where}' if where else ''}. "
        + (f"Did you mean {close[0]!r}? " if close else "")
        + (f"Choose from: {some(real, 60)}." if real else "There are none to choose from.")
    )


def require_choice(what: object, name: str, choices: Sequence[str]) -> None:
    if name not in choices:
        raise unknown(what, name, choices)


def require_integer(name: object, value: object, minimum: int, maximum: int | None = None) -> int:
    """The value as an int, if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < minimum:
        raise SantaError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    if maximum is not None and value.__index__() > maximum:
        raise SantaError(
            f"{name} can be at most {maximum:,}, not {value:,}. Give a smaller number."
        )
    return int(value.__index__())


def require_permutations(value: object) -> int:
    """More could not be held in memory, and the tail methods reach smaller p-values sooner."""
    return require_integer(option("permutations"), value, 0, MAX_PERMUTATIONS)
