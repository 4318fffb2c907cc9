"""At a terminal, ask what a file leaves open, instead of refusing it."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from claybase.flows.cli.terminal import notify
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import plural

if TYPE_CHECKING:
    from claybase.pipeline.readers import Answer, Options, Question
    from claybase.schema.dataset import Dataset


def can_ask() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


def _reply(prompt: str) -> str:
    """What the user types; nothing at the end of the input. The prompt stays out of redirected results."""
    print(prompt, end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip()


def _show(question: "Question") -> None:
    notify(f"\n{question.problem}")
    if question.values:
        notify(f"  Its first values: {', '.join(question.values)}")
    for number, answer in enumerate(question.answers, start=1):
        notify(f"  {number}. {answer.meaning}   ({answer})")


def _prompt(question: "Question") -> str:
    ways = []
    if question.answers:
        ways.append("a number")
    if question.typed:
        ways.append(f"the {question.typed.value.lower()}")
    return f"Type {' or '.join(ways)}; nothing skips the file: "


def _chosen(question: "Question", reply: str) -> "Answer | None":
    """A listed answer by its number or its value, or else whatever was typed."""
    for number, answer in enumerate(question.answers, start=1):
        if reply in (str(number), answer.value, answer.meaning):
            return answer
    if question.typed and not (question.answers and reply.isdigit()):
        return replace(question.typed, value=reply)
    return None


def _answer(question: "Question") -> "Answer | None":
    """Ask one question. Returns None if the user gives up: there is no default, since Enter would then be a guess."""
    _show(question)
    while True:
        reply = _reply(_prompt(question))
        if not reply:
            return None
        answer = _chosen(question, reply)
        if answer:
            return answer
        notify(f"  {reply!r} is none of the answers.")


def _show_reading(dataset: "Dataset") -> None:
    notify("\nIt is then read as:")
    for line in dataset.columns:
        notify(f"  {line}")
    counts = [plural(len(dataset.samples), "sample"), plural(len(dataset.curves), "curve")]
    notify(f"  {', '.join(counts)}, {plural(len(dataset.points), 'point')}, {len(dataset.rejects):,} rejected")
    for curve in dataset.curves.head(1).itertuples():
        points = dataset.points.head(min(curve.n_points, 4))
        listed = ", ".join(f"({x:.4g}, {y:.4g})" for x, y in zip(points["x"], points["y"], strict=True))
        notify(f"  {curve.sample}, {curve.y_name} against {curve.x_name}, in stored units: {listed}")


def _offer_to_save(options: "Options", path: Path) -> None:
    """Offer to save the answers beside the file: for its whole folder, unless they hold for this file alone."""
    from claybase.flows.steps.files import MAPPING
    from claybase.pipeline.readers import Options

    by_position = any(theirs.rpartition(":")[2].isdigit() for theirs in (*options.columns, *options.units))
    of_this_file = by_position or bool(options.values) or options.insist
    mapping = path.with_name(f"{path.stem}.mapping.toml" if of_this_file else MAPPING)
    scope = "to use with --mapping" if of_this_file else "for every file in its folder"
    reply = _reply(f"Save the mapping as {mapping.name}, {scope}? [y/N, or another name.toml] ")
    if reply.lower().endswith(".toml"):
        mapping = Path(reply).expanduser()
    elif reply.lower() not in ("y", "yes"):
        return
    try:
        if mapping.exists():
            options = options.over(Options.from_toml(mapping.read_bytes(), str(mapping)))
        mapping.write_text(options.to_toml(), encoding="utf-8")
    except (OSError, ClaybaseError) as error:
        notify(f"The mapping was not saved: {error}")
    else:
        notify(f"Saved {mapping}.")


def ask(name: str, data: bytes, options: "Options", path: Path) -> "Options | None":
    """The options under which a file can be read, by asking one question after another. None if the user gives up."""
    from claybase.pipeline.readers import OpenQuestions, read_bytes

    notify(f"\n{name} cannot be read without guessing.")
    question, proposed = None, options
    while True:
        try:
            dataset = read_bytes(data, name, proposed)
            break
        except OpenQuestions as error:
            options, question = proposed, error.questions[0]
        except ClaybaseError as error:
            if question is None:
                raise
            notify(f"  That does not work: {error}")  # and the same question is asked again
        answer = _answer(question)
        if answer is None:
            return None
        try:
            proposed = answer.options().over(options)
        except ClaybaseError as error:
            notify(f"  {error}")
            proposed = options
    _show_reading(dataset)
    _offer_to_save(proposed, path)
    return proposed
