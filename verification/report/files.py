"""Writing a file so that a reader sees the old one or the new one, never a part."""

from pathlib import Path

from verification.store.layout import replacing


def write_file(path: Path, content: str | bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as work:
        work.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
