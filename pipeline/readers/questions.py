"""What a file leaves open, and the options that would answer it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from claybase.pipeline.readers.options import EVERY_TABLE, Options
from claybase.schema.errors import ClaybaseError

_MOST_QUESTIONS = 20
_SPECIAL_IN_A_SHELL = re.compile(r'["“”„$`\\!%\x00-\x1f]')
"""What bash, PowerShell or cmd.exe would change between double quotes, the only quotes that all three know."""

Result = TypeVar("Result")


def pasteable(text: str) -> str:
    """A header or a sheet's name, without the signs that would not survive pasting. Signs never count in a match."""
    text = re.sub(r"[\[(]\s*[\])]", " ", _SPECIAL_IN_A_SHELL.sub(" ", text))
    return " ".join(text.split())


@dataclass(frozen=True)
class Answer:
    """One option, such as --unit "suction=cm", and what it says in words. --decimal and --encoding have no `name`."""

    flag: str
    name: str
    value: str
    meaning: str = ""

    def __str__(self) -> str:
        return f'{self.flag} "{self.name}={self.value}"' if self.name else f'{self.flag} "{self.value}"'

    def options(self) -> Options:
        pair = {self.name: self.value}
        return Options(
            columns=pair if self.flag == "--column" else {},
            units=pair if self.flag == "--unit" else {},
            values=pair if self.flag == "--set" else {},
            tables={self.name or EVERY_TABLE: self.value} if self.flag == "--table" else {},
            decimal=self.value if self.flag == "--decimal" else None,
            encoding=self.value if self.flag == "--encoding" else None,
        )


@dataclass(frozen=True)
class Question:
    """`answers` are those that fit the file, and `values` are the first cells of the column in question.

    `typed` is the option for an answer that is not listed, with a placeholder for its value. `trial` stands in for
    the answer while further questions are sought, where none is listed. `otherwise` are answers that are always on
    offer, such as to skip the sheet.
    """

    problem: str
    answers: tuple[Answer, ...] = ()
    values: tuple[str, ...] = ()
    typed: Answer | None = None
    trial: Answer | None = None
    otherwise: tuple[Answer, ...] = ()

    def __str__(self) -> str:
        *others, last = map(str, self.answers or [self.typed])
        advice = f"{', '.join(others)} or {last}" if others else last
        further = "".join(f" Or {answer.meaning}: {answer}." for answer in self.otherwise)
        return f"{self.problem} Give {advice}.{further}"


class OpenQuestions(ClaybaseError):
    """A file cannot be read without guessing. `plan` is as much of its plan as is known."""

    plan: Any = None

    def __init__(self, *questions: Question) -> None:
        super().__init__(*questions)
        self.questions = list(questions)

    def __str__(self) -> str:
        if len(self.questions) == 1:
            return str(self.questions[0])
        listed = (f"  {number}. {question}" for number, question in enumerate(self.questions, start=1))
        return "\n".join([f"{len(self.questions)} questions are open:", *listed])


def _with_trial_answers(questions: Iterable[Question], options: Options) -> Options:
    for question in questions:
        options = (question.trial or question.answers[0]).options().over(options)
    return options


def asking_all_at_once(read: Callable[[Options], Result], options: Options) -> Result:
    """Read; or raise every open question, not only the first.

    Some questions arise only once others are answered. They are found by answering on trial and reading again.
    Whatever such a trial gives is thrown away.
    """
    questions: list[Question] = []
    plan = None
    while len(questions) < _MOST_QUESTIONS:
        try:
            result = read(_with_trial_answers(questions, options))
        except OpenQuestions as error:
            plan = plan if questions else error.plan
            new = [question for question in error.questions if question not in questions]
            if not new:
                break
            questions += new
        except ClaybaseError:
            if not questions:
                raise
            break  # the trial answers may be to blame
        else:
            if not questions:
                return result
            break
    open_questions = OpenQuestions(*questions)
    open_questions.plan = plan
    raise open_questions
