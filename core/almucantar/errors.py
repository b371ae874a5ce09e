"""What the framework says when something is wrong: faults that stop it, and notices that do not."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

import attrs

MOST_FAULTS_SHOWN = 50


@attrs.frozen
class Location:
    """Where in the input something stands. ``item`` is a key or a column, in words."""

    file: str | None = None
    line: int | None = None
    item: str | None = None

    def __str__(self) -> str:
        return ", ".join(part for part in (self.file, self.line and f"line {self.line}", self.item) if part)


@attrs.frozen
class Fault:
    """One thing wrong with the input: its cause, its remedy and where it is."""

    cause: str
    remedy: str = ""
    where: Location = Location()

    def __str__(self) -> str:
        text = f"{self.cause}. {self.remedy}".strip()
        return f"{self.where}: {text}" if str(self.where) else text


@attrs.frozen
class Notice:
    """A warning that travels with a result. Programs match on ``code``; people read ``message``."""

    code: str
    message: str


class AlmucantarError(Exception):
    """The base of every error the framework raises on purpose."""


class PluginError(AlmucantarError):
    """A plugin broke its contract."""


class InputError(AlmucantarError, ValueError):
    """The input cannot give a result. ``faults`` lists every reason found."""

    def __init__(self, cause: str, remedy: str = "", where: Location | None = None) -> None:
        super().__init__(cause, remedy, where)
        self.faults: tuple[Fault, ...] = (Fault(cause, remedy, where or Location()),)

    @classmethod
    def of(cls, faults: Iterable[Fault]) -> Self:
        error = cls("")
        error.faults = tuple(faults)
        return error

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > len(lines):
            lines.append("... and more. Mend these first.")
        return "\n".join(lines)


@contextmanager
def located(where: Location) -> Iterator[None]:
    """Give ``where`` to the faults raised inside that do not yet name a file."""
    try:
        yield
    except InputError as error:
        error.faults = tuple(
            fault
            if fault.where.file
            else attrs.evolve(
                fault, where=Location(where.file, fault.where.line or where.line, fault.where.item or where.item)
            )
            for fault in error.faults
        )
        raise


class Faults:
    """Collects faults, so that a file's are all reported at once."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    @property
    def full(self) -> bool:
        return len(self.found) > MOST_FAULTS_SHOWN

    def add(self, cause: str, remedy: str, where: Location) -> None:
        self.found.append(Fault(cause, remedy, where))

    @contextmanager
    def catch(self, where: Location) -> Iterator[None]:
        try:
            with located(where):
                yield
        except InputError as error:
            self.found += error.faults

    def check(self) -> None:
        if self.found:
            unique = dict.fromkeys(self.found)
            raise InputError.of(sorted(unique, key=lambda fault: (fault.where.file or "", fault.where.line or 0)))


def suggest(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy that names the known word nearest to ``word``, or else says ``otherwise``, or names them all."""
    by_case = {name.casefold(): name for name in known}
    if near := difflib.get_close_matches(word.casefold()[:80], by_case, n=1):
        return f"Did you mean {by_case[near[0]]!r}?"
    return otherwise or (f"Known: {', '.join(by_case.values())}." if by_case else "Remove it.")


def quoted(value: object) -> str:
    """A user's value as it stands in a message: quoted, with control characters escaped, and not too long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Iterable[object], most: int = 6) -> str:
    """``a, b and c``, or ``a, b and 7 more``."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
