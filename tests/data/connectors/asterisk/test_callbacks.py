import pytest

from floorwalker.engine.model import format_time

NUMBER = "07700900123"
ALLOWED = 'callback_patterns = ["_07XXXXXXXXX"]\ncallback_endpoint = "Local/{number}@phones/n"\n'


async def keep_the_place(centre):
    call = await centre.call()
    await centre.holding(call)
    centre.pbx.send_to(call.handset, "press-1")
    await centre.until(lambda: centre.floor.view.items[call.item].promised)
    centre.pbx.hang_up(call.handset)
    await centre.until(lambda: not centre.pbx.channels())
    return call


async def test_pressing_1_keeps_the_place_and_the_agent_is_rung_first(centre):
    await centre.open(settings=ALLOWED)
    call = await keep_the_place(centre)
    await centre.stop()
    await centre.start()
    await centre.call(number="07700900999")
    await centre.add_agent("ana", "201")
    await centre.rings("201")
    assert centre.floor.view.items[call.item].state == "offered"
    assert not centre.phones(NUMBER)
    phone = await centre.picks_up("201")
    await centre.bridged(phone, customer := await centre.picks_up(NUMBER))
    centre.pbx.hang_up(customer)
    (closed,) = await centre.until(lambda: centre.seen("Closed"))
    assert (closed.item, closed.outcome) == (call.item, "completed")


async def test_a_caller_who_presses_1_and_stays_is_not_called_again(centre):
    await centre.open(settings=ALLOWED)
    call = await centre.call()
    await centre.holding(call)
    centre.pbx.send_to(call.handset, "press-1")
    await centre.until(lambda: centre.floor.view.items[call.item].promised)
    await centre.add_agent("ana", "answers")
    await centre.bridged(call.channel, await centre.rings("answers"))
    centre.pbx.hang_up(call.handset)
    assert await centre.closed(call.item) == "completed"


async def test_there_is_one_try_at_a_time_and_a_restart_adds_none(centre):
    await centre.open(settings=ALLOWED + "callback_retries = 1\ncallback_retry_seconds = 1")
    call = await keep_the_place(centre)
    await centre.add_agent("ana", "answers")
    first = await centre.rings(NUMBER)
    await centre.stop()
    await centre.start()
    assert centre.phones(NUMBER) == [first]
    centre.pbx.hang_up(first)
    await centre.until(lambda: centre.seen("Parked"))
    second = await centre.rings(NUMBER)
    await centre.stop()
    centre.pbx.hang_up(second)
    await centre.start()
    assert await centre.closed(call.item) == "completed"
    assert len(centre.seen("Assigned")) == 2


@pytest.mark.parametrize(("settings", "number"), [("", NUMBER), (ALLOWED, "09098790000")])
async def test_a_number_that_is_not_allowed_gets_no_promise(centre, settings, number):
    await centre.open(settings=settings)
    call = await centre.call(number=number)
    await centre.holding(call)
    centre.pbx.send_to(call.handset, "press-1")
    await centre.until(lambda: centre.pbx.ari.get(f"/channels/{call.handset}").json()["dialplan"]["priority"] == 2)
    centre.pbx.hang_up(call.handset)
    assert await centre.closed(call.item) == "abandoned"


async def book(centre):
    call = await centre.call()
    await centre.bridged(call.channel, await centre.rings("answers"))
    await centre.send("book_callback", item=call.item, not_before=format_time(centre.floor.now_ms() + 3_600_000))
    centre.pbx.hang_up(call.handset)
    await centre.closed(call.item)
    (booked,) = centre.floor.view.items
    await centre.send("reopen", item=booked)
    return booked


async def test_a_scheduled_callback_dials_the_same_way(centre):
    await centre.open(settings=ALLOWED, ana="answers")
    booked = await book(centre)
    customer = await centre.picks_up(NUMBER)
    await centre.bridged(customer, phone := await centre.rings("answers"))
    centre.pbx.hang_up(phone)
    assert await centre.closed(booked) == "completed"


async def test_a_scheduled_callback_that_may_not_be_dialled_is_left_to_people(centre):
    await centre.open(ana="answers")
    booked = await book(centre)
    await centre.until(lambda: any("by hand" in line for line in centre.told))
    assert centre.floor.view.items[booked].state == "offered"
    assert not centre.pbx.channels()


async def test_another_system_can_schedule_a_callback(centre):
    await centre.open(settings=ALLOWED, ana="answers")
    attrs, soon = {"asterisk": "pbx", "caller": NUMBER}, format_time(centre.floor.now_ms() + 500)
    await centre.send("add_item", item="web-form-1", queue="sales", attrs=attrs, not_before=soon)
    await centre.bridged(await centre.picks_up(NUMBER), await centre.rings("answers"))
    assert centre.floor.view.items["web-form-1"].state == "assigned"
