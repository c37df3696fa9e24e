"""Judging a command by the answers to the queries that were sent behind it."""

import itertools
import re
from collections.abc import Callable, Container, Sequence

import anyio

from ...errors import Garbled, Rejected
from ...link.exchanger import Replies
from .codec import COMPLAINTS, REFUSED, Query

Answer = re.Match[str]
Verdict = Callable[[Sequence[Answer]], bool | None]
"""Whether the answers show that a set was carried out. Listeners have seen them already.

None means that they cannot tell, and the set then counts as done unless the radio complains.
"""


def answered(answers: Sequence[Answer]) -> bool:
    return True


def cannot_tell(answers: Sequence[Answer]) -> None:
    return None


class CommandRefused(Rejected):
    """Every query was answered, so the radio's complaint can only be of the command."""


class Ignored(Rejected):
    """The radio did not complain, but its answers do not show the command carried out."""


class Unanswered(Rejected):
    """A complaint came in place of an answer, so it may be of the query alone."""


class ReadBack:
    """One attempt at a command, with the answers that have come so far."""

    def __init__(self, command: str, queries: Sequence[Query], took: Verdict | None) -> None:
        """Without `took`, the command is not to be repeated, and only a refusal counts."""
        self.text = "".join(f"{part};" for part in (command, *(q.text for q in queries)) if part)
        self._what = f"{command};" if command else self.text
        self._queries = queries
        self._took = took
        self._found: dict[Query, Answer] = {}

    @property
    def is_complete(self) -> bool:
        return len(self._found) == len(self._queries)

    async def read(
        self,
        replies: Replies[str],
        *,
        grace: float,
        stuck: Container[str],
        had_lead_in: bool,
        port: str,
    ) -> Sequence[Answer]:
        """The answers, if they confirm the command.

        After a complaint or an answer that does not, a better one may come for `grace` seconds.
        `stuck` names the queries known to be constant. A lead-in may draw a complaint of its own.
        """
        queries = self._queries
        complaints: frozenset[str] = frozenset()
        verdict = None
        with anyio.CancelScope() as waiting:
            for index in itertools.count():
                frame = await replies.next()
                complaints |= COMPLAINTS & {frame}
                # What came before the last query was sent is a report, and not its answer.
                asked = queries[:-1] if index < replies.early else queries
                news = {query: answer for query in asked if (answer := query.match(frame))}
                self._found.update(news)
                if news and self.is_complete:
                    if any(query.name in stuck for query in queries):
                        raise Garbled("its answer never changes")
                    answers = [self._found[query] for query in queries]
                    verdict = self._took(answers) if self._took else REFUSED not in complaints
                    if verdict or (verdict is None and not complaints):
                        return answers
                    if REFUSED in complaints or verdict is None:
                        break
                elif frame not in COMPLAINTS:
                    continue
                waiting.deadline = min(waiting.deadline, anyio.current_time() + grace)
        complete = self.is_complete
        if REFUSED in complaints or (complete and verdict is None):
            is_certain = REFUSED in complaints and not had_lead_in
            kind = Unanswered if not complete else CommandRefused if is_certain else Rejected
            raise kind(f"the radio refused {self._what} in its present state")
        if complete:
            raise Ignored(f"the radio did not carry out {self._what}")
        raise Garbled(f"{self.text} or its answer was garbled on {port}")
