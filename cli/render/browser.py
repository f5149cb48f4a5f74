"""textual-serve, for a browser on this computer only, with a page that needs no internet. Needs the `web` extra."""

import asyncio
import os
import re
from html import escape
from string import Template
from weakref import WeakSet

from aiohttp import web
from aiohttp.typedefs import Handler
from textual_serve.server import Server, to_int

from ...data.errors import UserError
from .terminal import on_termination, printable, tell

_HOST = "127.0.0.1"
# Any port is allowed, so that a tunnel works. Another name is not: a stranger's site could point its own at loopback.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_FONT_PX, _LEAST_FONT_PX, _MOST_FONT_PX = 16, 6, 72
_CLOSING_S = 5

# The ids, classes and data attributes are those that textual.js looks for.
_PAGE = Template("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<title>$title - Floorwalker</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="/static/css/xterm.css">
<script src="/static/js/textual.js"></script>
<script src="/start.js"></script>
<style>
@font-face { font-family: "Roboto Mono"; src: url("/static/fonts/RobotoMono-VariableFont_wght.ttf");
             font-weight: 100 700; }
body { margin: 0; overflow: hidden; background: #000; color: #ddd; font-family: "Roboto Mono", monospace; }
#terminal { width: 100vw; height: 100vh; }
.xterm .xterm-viewport { overflow-y: hidden; }
.notice { position: fixed; inset: 0; z-index: 20; display: grid; place-content: center; background: #000; }
.notice a { color: inherit; }
.-first-byte #opening, #closed { display: none; }
.-closed #closed { display: grid; }
</style>
</head>
<body>
<div id="terminal" class="textual-terminal" data-session-websocket-url="ws://$host/ws" data-font-size="$font_px"></div>
<div id="opening" class="notice">Opening $title</div>
<div id="closed" class="notice"><p>The dashboard has closed. <a href="">Open it again</a></p></div>
</body>
</html>
""")
# The terminal measures its cells once, so the font must come first. Then keys should work without a click.
_START = """const start = window.onload;
window.onload = async () => {
  await document.fonts.load("1em 'Roboto Mono'").catch(() => {});
  const terminal = document.querySelector("#terminal");
  const focus = () => terminal.matches(".-connected") && terminal.querySelector("textarea").focus();
  new MutationObserver(focus).observe(terminal, { attributeFilter: ["class"] });
  start();
};
"""


async def serve(command: str, port: int, title: str) -> None:
    """Run `command` for each tab, until a signal ends the server."""
    title, ended = printable(title), asyncio.Event()
    runner = web.AppRunner(_make_app(Server(command), title), access_log=None, shutdown_timeout=_CLOSING_S)
    await runner.setup()
    try:
        on_termination(ended.set)
        try:
            await web.TCPSite(runner, _HOST, port).start()
        except OSError as error:
            cause = os.strerror(error.errno).lower() if error.errno else error
            raise UserError(f"cannot listen on {_HOST}:{port}: {cause}. Choose another with --port") from error
        tell(f"{title} is at http://{_HOST}:{runner.addresses[0][1]}/ (Ctrl+C stops it)")
        await ended.wait()
    finally:
        await runner.cleanup()


def _make_app(server: Server, title: str) -> web.Application:
    """The page is ours. textual-serve gives its scripts, and joins each websocket to a process."""
    tabs: WeakSet[web.WebSocketResponse] = WeakSet()

    async def page(request: web.Request) -> web.Response:
        font_px = min(max(to_int(request.query.get("fontsize", ""), _FONT_PX), _LEAST_FONT_PX), _MOST_FONT_PX)
        policy = (
            f"default-src 'self'; connect-src ws://{request.host}; style-src 'self' 'unsafe-inline'; "
            "img-src data:; frame-ancestors 'none'"
        )
        text = _PAGE.substitute(title=escape(title), host=request.host, font_px=font_px)
        return web.Response(text=text, content_type="text/html", headers={"Content-Security-Policy": policy})

    async def note_tab(request: web.Request, response: web.StreamResponse) -> None:
        if isinstance(response, web.WebSocketResponse):
            tabs.add(response)

    async def close_tabs(app: web.Application) -> None:
        await asyncio.gather(*(tab.close() for tab in tabs))

    app = web.Application(middlewares=[_own_pages_only])
    app.router.add_get("/", page)
    app.router.add_get("/start.js", _start_script)
    app.router.add_get("/ws", server.handle_websocket, name="websocket")
    app.router.add_get("/download/{key}", server.handle_download)
    app.router.add_static("/static", server.statics_path)
    app.on_response_prepare.append(note_tab)
    app.on_shutdown.append(close_tabs)
    return app


async def _start_script(request: web.Request) -> web.Response:
    return web.Response(text=_START, content_type="text/javascript")


@web.middleware
async def _own_pages_only(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A browser lets any page open a websocket to loopback, but its Origin header says which page that was."""
    if not _OWN_HOST.fullmatch(request.headers.get("Host", "")):
        raise web.HTTPForbidden(text="The dashboard answers only at 127.0.0.1 and localhost.")
    if request.match_info.route.name == "websocket" and request.headers.get("Origin") != f"http://{request.host}":
        raise web.HTTPForbidden(text="Only the dashboard's own page may connect.")
    return await handler(request)
