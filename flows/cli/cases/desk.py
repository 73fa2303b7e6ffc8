"""`aisfuel desk`: work through the season in a browser."""

import os
import re
import secrets
import signal
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress

from aisfuel.flows.cli.cases.common import add_signer, signer
from aisfuel.flows.cli.options import add_store_option, store_path
from aisfuel.verification.errors import InputError

TOKEN_VARIABLE = "AISFUEL_DESK_TOKEN"


def configure(parser: ArgumentParser) -> None:
    add_store_option(parser)
    parser.add_argument("--port", type=_port, metavar="N", help="default: 8731, or a free one")
    add_signer(parser, "works here")
    team = parser.add_argument_group("for a team, behind the Administration's own proxy")
    team.add_argument(
        "--proxy-url", type=_origin, metavar="URL", help="the address that users open"
    )
    team.add_argument(
        "--user-header", metavar="HEADER", help="the header in which the proxy names the user"
    )


def _port(text: str) -> int:
    if text.isdecimal() and int(text) < 2**16:
        return int(text)
    raise ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")


def _origin(text: str) -> str:
    """As a browser writes it: in lower case, and without its scheme's own port."""
    if match := re.fullmatch(r"(https?)://([\w.-]+)(:\d+)?/?", text.lower()):
        scheme, host, port = match.groups("")
        return (
            f"{scheme}://{host}{'' if port == {'http': ':80', 'https': ':443'}[scheme] else port}"
        )
    raise ArgumentTypeError(
        f"{text!r} is not an address such as https://dcs.example.org, with no path"
    )


def main(args: Namespace) -> None:
    from aisfuel.flows.desk.app import listen, open_desk, server
    from aisfuel.flows.desk.guard import Access
    from aisfuel.verification.cases.records import stated

    if args.user_header and not args.proxy_url:
        raise InputError("--user-header is safe only behind a proxy. Give --proxy-url too.")
    token = os.environ.pop(TOKEN_VARIABLE, "") or secrets.token_urlsafe(24)
    if not re.fullmatch(r"[\w-]{24,}", token, re.ASCII):
        raise InputError(f"{TOKEN_VARIABLE} must have 24 or more letters and digits.")
    user = stated(signer(args), "--by", "Give your name")
    store = store_path(args)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a service stops as Ctrl-C does
    with listen(args.port) as listener:
        access = Access(token, listener.getsockname()[1], user, args.proxy_url, args.user_header)
        with open_desk(store, access) as app, suppress(KeyboardInterrupt):
            print("The desk is open at this address. Ctrl-C closes it.", file=sys.stderr)
            print(access.address, flush=True)
            server(app).run([listener])
