"""`--web`: the dashboard in a browser.

Each tab gets a process of its own, which is this module run as a program. textual-serve starts it through a shell, so
the command is a constant, and all that the user typed travels in the environment.
"""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from importlib import import_module
from importlib.util import find_spec

from ...data.errors import UserError
from ...data.locations import shown
from .. import Outcome, exit_status
from .values import number

_DEFAULT_PORT = 8341
_JOB = "FLOORWALKER_WEB_JOB"
_PYTHON = "FLOORWALKER_WEB_PYTHON"
_MODULE = "floorwalker.cli.options.web"
_TAB_COMMAND = f'"%{_PYTHON}%" -P -m {_MODULE}' if sys.platform == "win32" else f'exec "${_PYTHON}" -P -m {_MODULE}'


def add_web_options(parser: ArgumentParser) -> None:
    parser.add_argument("--web", action="store_true", help="show it in a browser on this computer, not in the terminal")
    parser.add_argument(
        "--port",
        type=number(int, 0, 65_535),
        metavar="N",
        help=f"the port for --web (default: {_DEFAULT_PORT}; 0 picks a free one)",
    )


def check_web_options(args: Namespace) -> None:
    if args.port is not None and not args.web:
        raise UserError("--port needs --web")
    if args.web and find_spec("textual_serve") is None:
        raise UserError("--web needs the web extra: in the clone, run pip install '.[web]'")


async def serve_in_browser(command: str, args: Namespace, title: str) -> int:
    """Serve until interrupted. Each tab runs the subcommand with these arguments, which the caller has checked."""
    options = {name: value for name, value in vars(args).items() if name != "run"} | {"web": False, "port": None}
    port = _DEFAULT_PORT if args.port is None else args.port
    os.environ[_JOB] = json.dumps({"command": command, "options": options, "title": title, "port": port})
    os.environ[_PYTHON] = sys.executable
    if sys.platform != "win32" and any(shown(word) != word for word in sys.argv):
        # Anyone can list a process's arguments, but only its owner can read its environment.
        os.execv(sys.executable, [sys.executable, "-P", "-m", _MODULE, "serve"])
    return await _serve(title, port)


async def _serve(title: str, port: int) -> int:
    from ..render.browser import serve

    await serve(_TAB_COMMAND, port, title)
    return 0


def _run_job() -> Outcome:
    job = json.loads(os.environ[_JOB])
    if sys.argv[1:] == ["serve"]:
        return _serve(job["title"], job["port"])
    outcome: Outcome = import_module(f"..commands.{job['command']}", __package__).run(Namespace(**job["options"]))
    return outcome


if __name__ == "__main__":
    sys.exit(exit_status(_run_job))
