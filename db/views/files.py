"""The views of files, of what in them was not stored, and of the runs."""

from claybase.db.standing import STANDING
from claybase.db.tables.files import content, file, file_column, refusal, reject, unused_data
from claybase.db.tables.runs import run
from claybase.db.views.common import View

_JOIN_FILE = "JOIN file ON file.id = claim.file_id JOIN source ON source.id = file.source_id"

VIEWS = {
    "files": View(
        "Every version of every stored file",
        """SELECT file.id AS file_id, file.name AS file, file.location, source.name AS source, file.format,
            content.sha256, length(content.bytes) AS bytes, file.options, file.reading, file.run_id, file.ended_run_id
        FROM file JOIN source ON source.id = file.source_id JOIN content ON content.id = file.content_id""",
        tables=[file, content],
        columns={"bytes": "Size of the original"},
    ),
    "file_columns": View(
        "How each column of each plain table was read",
        f"""SELECT file.name AS file, claim.sheet, claim.header, claim.read_as, claim.unit, claim.decided_by,
            claim.reason, claim.position, claim.holds, claim.identifies, claim.conversion, source.name AS source,
            claim.file_id, claim.run_id
        FROM file_column AS claim {_JOIN_FILE}
        WHERE {STANDING}""",
        tables=[file_column],
    ),
    "rejects": View(
        "Rows that were not stored",
        f"""SELECT file.name AS file, claim.sheet, claim.row, claim.reason, claim.raw, source.name AS source,
            claim.file_id, claim.run_id
        FROM reject AS claim {_JOIN_FILE}
        WHERE {STANDING}""",
        tables=[reject],
    ),
    "unused": View(
        "Each column, sheet or AGS group that holds data and was not stored",
        f"""SELECT file.name AS file, claim.sheet, claim.name, claim.n_values, source.name AS source, claim.file_id,
            claim.run_id
        FROM unused_data AS claim {_JOIN_FILE}
        WHERE {STANDING}""",
        tables=[unused_data],
    ),
    "refused_files": View(
        "Files that could not be read at the last try",
        "SELECT name AS file, path AS location, error, run_id FROM refusal WHERE ended_run_id IS NULL",
        tables=[refusal],
        columns={"location": "Its full path"},
    ),
    "runs": View(
        "Each command that wrote to the database",
        """SELECT id AS run_id, started_at, finished_at, status, command, error, claybase_version, numpy_version,
            scipy_version
        FROM run""",
        tables=[run],
        columns={"run_id": "The run"},
    ),
}
