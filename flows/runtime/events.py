"""The Prefect event of a run that has news, on which a user's automation can send a message."""

from pathlib import Path

from prefect.events import emit_event

from claybase.flows.queries.site import new_alarms
from claybase.flows.steps.outcome import Outcome
from claybase.schema.words import plural

_MOST_ITEMS = 20


def emit_news(outcome: Outcome) -> None:
    """If answers moved, or something has come to need attention.

    It is one event for both, since an automation acts on only one of two that come in the same instant.
    """
    assert outcome.run_id is not None
    db = Path(outcome.db).resolve()
    alarms = new_alarms(db, outcome.run_id)
    if not outcome.moved and not alarms:
        return
    changes = outcome.changes.head(_MOST_ITEMS).astype(object)
    attention = [
        {"source": alarm.source, "subject": alarm.subject, "cause": alarm.cause, "command": alarm.command}
        for alarm in alarms[:_MOST_ITEMS]
    ]
    lines = outcome.moved_lines(_MOST_ITEMS)
    if alarms:
        lines.append(f"{plural(len(alarms), 'new item')} under Attention:")
        lines += [f"  {item['subject']}: {item['cause']} {item['command']}" for item in attention]
    resource = {
        "prefect.resource.id": f"claybase.database.{db}",
        "prefect.resource.name": db.name,
        "claybase.moved": "yes" if outcome.moved else "no",
        "claybase.attention": "yes" if alarms else "no",
    }
    payload = {
        "run_id": outcome.run_id,
        "message": "\n".join(lines),
        "n_changes": len(outcome.moved),
        "changes": changes.where(changes.notna(), None).to_dict("records"),
        "n_attention": len(alarms),
        "attention": attention,
    }
    emit_event("claybase.run.news", resource=resource, payload=payload)
