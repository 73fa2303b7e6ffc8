"""AIS files in a bucket or on a server, through fsspec.

A URL may hold a password or a token. Only `without_secrets(url)` is ever stored or shown.
"""

import errno
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote

from aisfuel.verification.errors import InputError
from aisfuel.verification.ingest.files.paths import is_data

_USER = re.compile(r"(?<=://)[^/]*@")
_QUERY = re.compile(r"\?[^?/=]+=.*")  # a `?` without `name=` after it is part of a glob
# What file systems call a file's hash, and else the time when it was written.
_HASHES = ("ETag", "etag", "md5Hash", "Content-MD5")
_TIMES = ("LastModified", "last_modified", "Last-Modified", "mtime", "modify", "updated", "created")


@dataclass(frozen=True)
class RemoteFile:
    url: str = field(repr=False)
    """As the user gave it."""
    key: str = field(repr=False)
    """The file's path within its file system."""
    name: str
    size: int
    version: str
    """Changes when the file does."""

    def download(self, folder: Path) -> Path:
        """The copy has the same ending, which tells the readers what it is."""
        copy = folder / re.sub(r'[<>:"\\|?*]', "_", PurePosixPath(self.name).name)
        with copy.open("wb") as local, _explaining(self.url):
            system, _ = _open(self.url)
            with system.open(self.key, "rb") as remote:
                shutil.copyfileobj(remote, local, 8 << 20)
            system.invalidate_cache()
            changed = _version(self.name, system.info(self.key)) != self.version
        if changed:
            raise InputError(
                f"{self.name} changed while it was read. Run again when it is complete."
            )
        return copy


def without_secrets(url: str) -> str:
    return _QUERY.sub("", _USER.sub("", url))


def find_remote_files(url: str) -> list[RemoteFile]:
    """The files at a URL, which may be a file, a folder or a glob. Nothing is downloaded."""
    with _explaining(url):
        system, path = _open(url)
        pattern = re.search(r"[*?\[]", _QUERY.sub("", path))
        roots = sorted(system.glob(path)) if pattern else [path]
        found: dict[str, Mapping[str, Any]] = {}
        for root in roots:
            below = system.find(root, detail=True) if system.isdir(root) else {root: {}}
            parent = root.rpartition("/")[0] if pattern else root
            for key, info in below.items():
                parts = key.removeprefix(parent).split("/")
                if not key.endswith("/") and all(is_data(PurePosixPath(part)) for part in parts):
                    # Some listings give only names.
                    found[key] = info if any(map(info.get, _HASHES + _TIMES)) else system.info(key)
        files = []
        for key, info in sorted(found.items()):
            name = without_secrets(system.unstrip_protocol(key))
            files.append(RemoteFile(url, key, name, info.get("size") or 0, _version(name, info)))
    if not files:
        raise InputError(f"{without_secrets(url)}: no such file or folder. Check the URL.")
    return files


def _version(name: str, info: Mapping[str, Any]) -> str:
    """With a hash of the content, a file that was only renamed is known again."""
    if tag := next(filter(None, map(info.get, _HASHES)), None):
        place = name if name.startswith("http") else ""  # a web server's tags are not hashes
        return f"{place} {info.get('size')} {tag}"
    return f"{name} {info.get('size')} {next(filter(None, map(info.get, _TIMES)), None)}"


def _open(url: str) -> tuple[Any, str]:
    from fsspec.core import url_to_fs

    # A cached file system would remember the listing of an earlier run in this process.
    system, path = url_to_fs(url, skip_instance_cache=True)
    return system, path


@contextmanager
def _explaining(url: str) -> Iterator[None]:
    """Each library has its own errors, and any of them may quote the URL."""
    shown = without_secrets(url)
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"{shown}: {error}. For S3, install aisfuel with the extra `[s3]`."
        ) from None
    except FileNotFoundError:
        raise InputError(f"{shown}: no such file or folder. Check the URL.") from None
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise
        cause = _redacted(f"{type(error).__name__}: {error}", url)
        if isinstance(error, ConnectionError | TimeoutError) or re.search(
            "Connect|Timeout", type(error).__name__
        ):
            raise ConnectionError(
                errno.ETIMEDOUT, f"{shown} does not answer ({cause}). Check the network."
            ) from None
        raise InputError(
            f"{shown} cannot be read ({cause}). Check the URL and the credentials; "
            "for S3 these are AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL."
        ) from None


def _redacted(text: str, url: str) -> str:
    passwords = [user.rstrip("@").rpartition(":")[2] for user in _USER.findall(url)]
    tokens = [token for query in _QUERY.findall(url) for token in re.findall("=([^&]+)", query)]
    for secret in filter(None, (*passwords, *tokens)):
        text = text.replace(secret, "***").replace(unquote(secret), "***")
    return text
