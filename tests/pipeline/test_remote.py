"""AIS from a URL. The servers are on loopback, and every credential is a dummy."""

import os
import re
import subprocess
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import fsspec
import httpx
import pytest

import aisfuel
from aisfuel.verification.ingest.files import remote
from aisfuel.verification.store.checksums import sha256_of
from tests.flows.conftest import environment, eventually, free_port, started
from tests.folders import CUBE_FUEL_T, SHIPS, write_day

SECRET = "dummy-secret-7f3a"


def holds_secret(folder):
    files = (f for part in ("store", "reports") for f in (folder / part).rglob("*") if f.is_file())
    recorded = aisfuel.query("SELECT settings || inputs AS text FROM runs", folder / "store")
    return any(SECRET.encode() in f.read_bytes() for f in files) or SECRET in recorded["text"].sum()


@pytest.fixture
def downloads(monkeypatch):
    names, real = [], remote.RemoteFile.download

    def download(file, folder):
        names.append(file.name.rpartition("/")[2])
        return real(file, folder)

    monkeypatch.setattr(remote.RemoteFile, "download", download)
    return names


@pytest.fixture
def bucket(monkeypatch, tmp_path):
    """moto's S3 server, or the one on loopback whose port AISFUEL_TEST_S3_PORT gives."""
    pytest.importorskip("s3fs")
    pytest.importorskip("moto")
    port = int(os.environ.get("AISFUEL_TEST_S3_PORT", "0"))
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    endpoint = f"http://127.0.0.1:{port or (own := free_port())}"
    for name, value in {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
        "AWS_SHARED_CREDENTIALS_FILE": str(tmp_path / "none"),
        "no_proxy": "127.0.0.1",
    }.items():
        monkeypatch.setenv(name, value)
    system = fsspec.filesystem("s3", endpoint_url=endpoint, skip_instance_cache=True)
    if port:
        yield system
        return
    words = "-H", "127.0.0.1", "-p", own
    with started("moto_server", *words, env=environment(), output=subprocess.DEVNULL):
        eventually(lambda: httpx.get(endpoint, trust_env=False))
        yield system


@pytest.mark.slow
def test_a_bucket_is_read_once_and_its_credentials_are_not_kept(
    bucket, folder, downloads, caplog, cli
):
    run = partial(aisfuel.verify, folder, method="cube", ais="s3://vendor/2024")
    local = {day: folder / f"ais/day-{day}.csv" for day in (0, 1)}
    bucket.mkdir("vendor")
    with pytest.raises(aisfuel.InputError, match="s3://vendor/2024: no such file"):
        run()
    bucket.pipe({"vendor/2024/a.csv": local[0].read_bytes(), "vendor/2024/_SUCCESS": b""})
    bucket.pipe("vendor/2024-old/x.csv", b"not part of it")
    run()
    bucket.pipe("vendor/2024/03/b.csv", local[1].read_bytes())
    verdicts = run()
    assert list(verdicts["cube_fuel_t"]) == pytest.approx([CUBE_FUEL_T] * 3)
    assert downloads == ["a.csv", "b.csv"]
    inputs = aisfuel.query("SELECT path, sha256 FROM inputs WHERE kind = 'ais'", folder / "store")
    assert dict(inputs.values) == {
        "s3://vendor/2024/a.csv": sha256_of(local[0]),
        "s3://vendor/2024/03/b.csv": sha256_of(local[1]),
    }

    bucket.mv("vendor/2024/a.csv", "vendor/2024/renamed.csv")
    write_day(folder, 1, ships=SHIPS[:2])
    bucket.pipe("vendor/2024/03/b.csv", local[1].read_bytes())
    run(ais="s3://vendor/2024/**/*.csv")
    assert downloads == ["a.csv", "b.csv", "b.csv"]
    assert len(aisfuel.query("FROM positions", folder / "store")) == 3 * 289 - 145

    bucket.pipe("vendor/2024/bad.csv", b"mmsi,time,lat,lon,sog_kn\nx,y,z,z,z\n")
    with pytest.raises(aisfuel.InputError, match=re.escape("s3://vendor/2024/bad.csv")):
        run()
    bucket.rm("vendor", recursive=True)
    assert cli("rerun", verdicts["run_id"][0], folder)[:2] == (0, "")
    assert not holds_secret(folder)
    assert SECRET not in caplog.text


@pytest.mark.slow
def test_a_password_or_token_in_a_url_is_neither_stored_nor_shown(folder, monkeypatch, cli):
    pytest.importorskip("aiohttp")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=folder / "ais")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        host = f"127.0.0.1:{server.server_port}"
        urls = [f"http://me:{SECRET}@{host}/day-0.csv", f"http://{host}/day-1.csv?token={SECRET}"]
        verdicts = aisfuel.verify(folder, method="cube", ais=urls)
        server.shutdown()
    assert list(verdicts["cube_fuel_t"]) == pytest.approx([CUBE_FUEL_T] * 3)
    for url in urls:
        with pytest.raises((aisfuel.InputError, OSError), match=host) as error:
            aisfuel.verify(folder, ais=url)
        assert SECRET not in str(error.value)
    assert not holds_secret(folder)


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("sftp://me:p@ss@host/ais", "sftp://host/ais"),
        ("https://host/a.csv?sig=a/b&x=1", "https://host/a.csv"),
        ("s3://bucket/day-?/year=2024/a@b.csv", "s3://bucket/day-?/year=2024/a@b.csv"),
    ],
)
def test_what_is_shown_of_a_url(url, shown):
    assert remote.without_secrets(url) == shown
