"""The Prefect events of a run, on which a user's automation can send a message."""

from pathlib import Path
from typing import Any

from prefect.events import emit_event

from claybase.flows.queries.site import new_alarms
from claybase.flows.steps.outcome import Outcome
from claybase.schema.words import plural

_MOST_ITEMS = 20


def _emit(name: str, outcome: Outcome, count: int, lines: list[str], items: list[dict[str, Any]]) -> None:
    db = Path(outcome.db).resolve()
    emit_event(
        name,
        resource={"prefect.resource.id": f"claybase.database.{db}", "prefect.resource.name": db.name},
        payload={"run_id": outcome.run_id, "count": count, "message": "\n".join(lines), "items": items},
    )


def emit_events(outcome: Outcome) -> None:
    """One if answers moved, and one if something has come to need attention. Any other run emits none."""
    assert outcome.run_id is not None
    if outcome.moved:
        first = outcome.changes.head(_MOST_ITEMS).astype(object)
        items = first.where(first.notna(), None).to_dict("records")
        _emit("claybase.answers-moved", outcome, len(outcome.moved), outcome.moved_lines(_MOST_ITEMS), items)

    alarms = new_alarms(Path(outcome.db), outcome.run_id)
    if alarms:
        items = [
            {"source": alarm.source, "subject": alarm.subject, "cause": alarm.cause, "command": alarm.command}
            for alarm in alarms[:_MOST_ITEMS]
        ]
        lines = [f"  {item['subject']}: {item['cause']} {item['command']}" for item in items]
        heading = f"{plural(len(alarms), 'new finding')} under Attention:"
        _emit("claybase.needs-attention", outcome, len(alarms), [heading, *lines], items)
