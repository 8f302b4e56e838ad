"""What failed jobs said, which on a cluster only their logs have heard."""

from pathlib import Path

# Stands in a log before the message that the job failed with.
ERROR_MARK = "\n--- the job failed ---\n"


def errors_since(logs: Path, started: float) -> list[str]:
    recent = [log for log in sorted(logs.rglob("*.log")) if log.is_file() and log.stat().st_mtime >= started]
    return list(dict.fromkeys(filter(None, map(_error_in, recent))))


def _error_in(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 100_000))
        _, marker, message = file.read().decode(errors="replace").rpartition(ERROR_MARK)
    return message.strip() if marker else ""
