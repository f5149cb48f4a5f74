"""textual-serve, for a browser on this computer only, with a page that needs no internet. Needs the `web` extra."""

import asyncio
import os
import re
import signal
import sys
from html import escape
from string import Template

from aiohttp import web
from aiohttp.typedefs import Handler
from textual_serve.app_service import AppService
from textual_serve.server import Server, to_int

from ..data.errors import UserError
from .output import printable, tell

# Any port, so that a tunnel works. Any other name may be a stranger's, pointed at this computer.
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


class DashboardServer(Server):
    def __init__(self, command: str, host: str, port: int, title: str) -> None:
        super().__init__(command, host, port, printable(title))
        self._tabs: set[web.WebSocketResponse] = set()

    async def run(self) -> None:
        app = await self._make_app()
        app.router.add_get("/start.js", _start_script)
        app.middlewares.append(_own_pages_only)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSING_S)
        await runner.setup()
        try:
            ended = asyncio.Event()
            if sys.platform != "win32":
                for ending in (signal.SIGHUP, signal.SIGTERM):
                    asyncio.get_running_loop().add_signal_handler(ending, ended.set)
            await self._listen(runner)
            await ended.wait()
        finally:
            await runner.cleanup()

    async def _listen(self, runner: web.AppRunner) -> None:
        try:
            await web.TCPSite(runner, self.host, self.port).start()
        except OSError as error:
            cause = os.strerror(error.errno).lower() if error.errno else error
            raise UserError(f"cannot listen on {self.host}:{self.port}: {cause}. Choose another with --port") from error
        tell(f"{self.title} is at http://{self.host}:{runner.addresses[0][1]}/ (Ctrl+C stops it)")

    async def handle_index(self, request: web.Request) -> web.Response:
        font_px = min(max(to_int(request.query.get("fontsize", ""), _FONT_PX), _LEAST_FONT_PX), _MOST_FONT_PX)
        policy = (
            f"default-src 'self'; connect-src ws://{request.host}; style-src 'self' 'unsafe-inline'; "
            "img-src data:; frame-ancestors 'none'"
        )
        page = _PAGE.substitute(title=escape(self.title), host=request.host, font_px=font_px)
        return web.Response(text=page, content_type="text/html", headers={"Content-Security-Policy": policy})

    async def _process_messages(self, websocket: web.WebSocketResponse, app_service: AppService) -> None:
        self._tabs.add(websocket)
        try:
            await super()._process_messages(websocket, app_service)
        finally:
            self._tabs.discard(websocket)

    async def on_startup(self, app: web.Application) -> None:
        """Leaves out textual-serve's banner, which would come before the port is known to be free."""

    async def on_shutdown(self, app: web.Application) -> None:
        await asyncio.gather(*(tab.close() for tab in self._tabs))


async def _start_script(request: web.Request) -> web.Response:
    return web.Response(text=_START, content_type="text/javascript")


@web.middleware
async def _own_pages_only(request: web.Request, handler: Handler) -> web.StreamResponse:
    """A browser lets any page open a websocket to loopback, but says truly which page it was."""
    if not _OWN_HOST.fullmatch(request.headers.get("Host", "")):
        raise web.HTTPForbidden(text="The dashboard answers only at 127.0.0.1 and localhost.")
    if request.match_info.route.name == "websocket" and request.headers.get("Origin") != f"http://{request.host}":
        raise web.HTTPForbidden(text="Only the dashboard's own page may connect.")
    return await handler(request)
