"""Nobody else gets in. The routes are taken from the application, so a new one is tested too."""

import re

import pytest

import aisfuel
from aisfuel.flows.desk import guard
from aisfuel.flows.desk.app import listen
from tests.desk import conftest
from tests.desk.served import submit, words
from tests.report.fleet import NAMES, SCRIPT

CASE = f"/2025/cases/{SCRIPT}"
TOKEN = {"Authorization": f"Bearer {conftest.TOKEN}"}


@pytest.fixture(scope="module")
def stranger(verified, visitor):
    with visitor(verified) as client:
        client.follow_redirects = False
        yield client


def requests_of(client):
    values = {"year": "2025", "imo": str(SCRIPT), "name": "desk.css"}
    found = [
        (method, re.sub(r"\{(\w+):\w+\}", lambda name: values[name[1]], route.path))
        for route in client.app.routes
        for method in route.methods
    ]
    assert len(found) > 20
    return [*found, ("GET", "/no/such/page")]


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Authorization": "Bearer wrong"},
        {"Authorization": "Bearer"},
        TOKEN | {"Host": "elsewhere.invalid"},
        TOKEN | {"Host": "127.0.0.1:1"},
        TOKEN | {"Origin": "http://elsewhere.invalid"},
        TOKEN | {"Origin": "http://127.0.0.1:1"},
        TOKEN | {"Origin": "null"},
    ],
)
def test_every_route_refuses_a_stranger(stranger, headers):
    for method, path in requests_of(stranger):
        answer = stranger.request(
            method, path, headers=headers, data={"form_key": stranger.access.form_key}
        )
        assert answer.status_code == 403, (method, path)


def test_every_page_answers_the_token_and_every_form_needs_its_key(stranger):
    for method, path in requests_of(stranger):
        if method == "POST":
            assert stranger.post(path, headers=TOKEN, data={"form_key": "x"}).status_code == 403
        elif method == "GET" and not path.endswith("/report"):  # a slow test gets the PDF
            missing = path.endswith(("/file", "/kept", "/page"))
            answer = stranger.get(path, headers=TOKEN)
            assert answer.status_code in ((404,) if missing else (200, 303)), path
            assert "script-src 'self';" in answer.headers["content-security-policy"]


def test_the_token_leaves_the_address_for_a_cookie_that_scripts_cannot_read(stranger):
    assert stranger.get("/?token=é").status_code == 403
    first = stranger.get(stranger.access.address)
    stranger.cookies.clear()
    assert first.headers["location"] == "/"
    assert "HttpOnly" in first.headers["set-cookie"]


def test_it_listens_on_loopback_and_says_when_a_port_is_taken():
    with listen(0) as listener:
        host, port = listener.getsockname()
        assert host == "127.0.0.1"
        with pytest.raises(aisfuel.InputError, match="Give another with --port"):
            listen(port)


@pytest.mark.slow
def test_a_header_names_the_user_only_when_the_desk_is_told_so(folder, visitor, cli):
    proxied = {"proxy_url": "https://dcs.invalid", "user_header": "X-User"}
    through = TOKEN | {"Host": "dcs.invalid", "Origin": "https://dcs.invalid"}
    for proxy, headers in (({}, TOKEN), (proxied, through)):
        with visitor(folder, **proxy) as client:
            client.headers.update(headers)
            assert client.get(CASE).status_code == (403 if proxy else 200)
            client.headers.update({"X-User": "김 Surveyor".encode()})
            submit(client, client.get(CASE), "note", text="Seen")
    notes = aisfuel.query("SELECT recorded_by FROM case_events WHERE event = 'note'", "store")
    assert list(notes["recorded_by"]) == ["Clerk", "김 Surveyor"]
    status, _, said = cli("desk", "--user-header", "X-User")
    assert status == 2 and "--proxy-url" in said


def test_names_notes_and_files_stay_text_and_an_upload_has_a_limit(desk, folder, monkeypatch):
    markup = '"><img src=x onerror=alert(1)>'
    page = submit(desk, desk.get(CASE), "note", text=markup, file=("../../x.html", markup.encode()))
    for shown in (page, desk.get("/2025/queue", params={"q": markup, "company": markup})):
        assert "<img" not in shown.text and "<script>alert" not in shown.text
    assert markup in words(page) and NAMES[SCRIPT] in words(page)

    (kept,) = folder.rglob("*.html*")
    assert re.fullmatch(
        r"store/case_events/\w{24}\.html\.kept", kept.relative_to(folder).as_posix()
    )
    download = desk.get(re.search(r'href="([^"]*/file\?[^"]*)"', page.text)[1])
    assert download.text == markup
    assert download.headers["content-type"] == "application/octet-stream"
    assert download.headers["content-disposition"] == "attachment; filename*=UTF-8''x.html"
    assert desk.get(f"{CASE}/file", params={"file": "format.json"}).status_code == 404

    monkeypatch.setattr(guard, "_BODY_LIMIT", 5000)
    refused = submit(desk, page, "note", text="Large", file=("x.pdf", bytes(6000)))
    assert refused.status_code == 413 and "up to 50 MB" in words(refused)
