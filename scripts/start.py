#!/usr/bin/env python3
"""Sets Floorwalker up in .venv, then opens the demo or runs the tests. Needs nothing but Python 3.11 or later.

usage: python3 scripts/start.py demo [OPTIONS]    open the demo; options go to `floorwalker demo`
       python3 scripts/start.py test [OPTIONS]    run the tests; options go to pytest
       python3 scripts/start.py install           only set up
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LOCK = ROOT / "requirements.lock"
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed-from"
OLDEST_PYTHON = (3, 11)


def main(arguments):
    action, options = arguments[0] if arguments else None, arguments[1:]
    if action in ("-h", "--help"):
        print(__doc__)
        return 0
    if action not in ("demo", "test", "install"):
        print(__doc__, file=sys.stderr)
        return 2
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"Floorwalker needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    install()
    if action == "demo":
        return hand_over("floorwalker", "demo", *options)
    if action == "test":
        os.chdir(ROOT)
        return hand_over("pytest", "--numprocesses=auto", "--maxprocesses=4", *options)
    return 0


def install():
    """Does nothing if .venv was made in this folder, from this lock and this pyproject.toml."""
    sources = os.fsencode(ROOT) + LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    fingerprint = hashlib.sha256(sources).hexdigest()
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint:
        return
    print(f"Installing Floorwalker into {VENV}. This happens once.", file=sys.stderr, flush=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if not (PYTHON.exists() and succeeds(PYTHON, "-m", "pip", "--version", quietly=True)):
        # A .venv whose Python has been uninstalled keeps dead links to it, unless it is cleared.
        afresh = [] if PYTHON.exists() else ["--clear"]
        if not succeeds(sys.executable, "-m", "venv", *afresh, VENV):
            sys.exit("Could not make .venv. On Debian and Ubuntu, install python3-venv first.")
    STAMP.unlink(missing_ok=True)
    if not (
        succeeds(*pip, "--require-hashes", "--requirement", LOCK)
        and succeeds(*pip, "--no-deps", "--no-build-isolation", "--editable", ROOT)
    ):
        sys.exit("The install failed, for the reason that pip gives above. Run this again to retry.")
    STAMP.write_text(fingerprint)


def succeeds(*command, quietly=False):
    # Standard output is kept for the command that the user asked for.
    output = subprocess.DEVNULL if quietly else sys.stderr
    return subprocess.call(command, stdout=output, stderr=output) == 0


def hand_over(module, *arguments):
    # -P: in the checkout, `data` and `engine` must not be importable under those bare names.
    command = [str(PYTHON), "-P", "-m", module, *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec: wait, and leave Ctrl+C to the child.
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
