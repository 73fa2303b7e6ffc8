"""A real `aisfuel desk`, and a way to use its forms without a browser."""

import html
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx

AISFUEL = "import sys; from aisfuel.flows.cli.main import main; sys.exit(main())"


@contextmanager
def served(folder):
    """Gives the process, and the address that it printed."""
    command = [sys.executable, "-c", AISFUEL, "desk", folder, "--port", "0", "--by", "Clerk"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.terminate()


@contextmanager
def client_of(address):
    base = address.partition("/?")[0]
    with httpx.Client(base_url=base, follow_redirects=True, trust_env=False, timeout=120) as client:
        client.get(address).raise_for_status()
        yield client


def hidden_fields(page):
    fields = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page.text)
    return {name: html.unescape(value) for name, value in fields if name != "action"}


def submit(client, page, action="", *, to=None, file=None, **fields):
    """Send a form of `page`, as it was when it was fetched."""
    data = hidden_fields(page) | {"action": action} | fields
    return client.post(to or page.url.path, data=data, files=file and {"file": file})


def words(page):
    """The page's text."""
    text = re.sub(r"<script.*?</script>|<[^>]*>", " ", page.text, flags=re.DOTALL)
    return " ".join(html.unescape(text).split())
