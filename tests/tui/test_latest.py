"""Background work of which only the latest request matters."""

import asyncio
from functools import partial

from textual.app import App

from floorwalker.data.errors import UserError
from floorwalker.tui.latest import Latest


class Jobs:
    """Each piece of work waits at a gate, and is noted when it ends."""

    def __init__(self, app, **rest):
        self.begun, self.gate, self.ended, self.done = asyncio.Event(), asyncio.Event(), asyncio.Queue(), []
        self.latest = Latest(app.screen, lambda: self.ended.put_nowait(None), **rest)

    def work(self, name):
        return partial(self._work, name)

    async def _work(self, name):
        self.begun.set()
        await self.gate.wait()
        if name == "wrong":
            raise UserError("It went wrong.")
        self.done.append(name)

    async def finish(self):
        self.gate.set()
        while self.latest.busy:
            await self.ended.get()


async def test_work_under_way_ends_and_only_the_latest_follows_it():
    async with App().run_test() as pilot:
        jobs = Jobs(pilot.app)
        jobs.latest.ask(jobs.work("first"))
        await jobs.begun.wait()
        jobs.latest.ask(jobs.work("skipped"))
        jobs.latest.ask(jobs.work("last"))
        await jobs.finish()
        assert jobs.done == ["first", "last"]


async def test_cancelled_work_never_ends_and_a_failure_is_kept():
    async with App().run_test() as pilot:
        jobs = Jobs(pilot.app)
        jobs.latest.ask(jobs.work("stale"))
        await jobs.begun.wait()
        jobs.latest.cancel()
        jobs.latest.ask(jobs.work("wrong"))
        await jobs.finish()
        assert (jobs.done, jobs.latest.failure) == ([], "It went wrong.")


async def test_a_refresh_needs_a_new_basis_and_a_rest_which_asking_skips():
    async with App().run_test() as pilot:
        jobs = Jobs(pilot.app, least_s=3600)
        jobs.latest.refresh(1, jobs.work("first"))
        await jobs.finish()
        jobs.latest.refresh(1, jobs.work("same"))
        assert not jobs.latest.busy
        jobs.latest.refresh(2, jobs.work("resting"))
        await pilot.pause()
        assert jobs.latest.busy
        jobs.latest.ask(jobs.work("asked"))
        await jobs.finish()
        assert jobs.done == ["first", "asked"]
