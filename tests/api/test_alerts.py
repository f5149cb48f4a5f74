"""Alerts over HTTP, raised by the server itself with no dashboard open."""

import json
from time import monotonic

KEY = "unstaffed:calls"
ACKNOWLEDGEMENT = f"/v1/alerts/{KEY}/acknowledgement"


def streamed(client, last, **filters):
    """The kinds of the events, up to the first of the kind `last`."""
    kinds = []
    with client.stream("GET", "/v1/events", params=filters, headers={"Last-Event-ID": "0"}) as response:
        for line in response.iter_lines():
            if line.startswith("data:"):
                kinds.append(json.loads(line[5:])["event"])
                if kinds[-1] == last:
                    break
    return kinds


def test_an_alert_is_listed_acknowledged_streamed_and_counted_but_hidden_from_agents(server, client_for):
    with client_for(server, "supervisor") as boss, client_for(server, "agent") as ann:
        away = {"do": "add_agent", "agent": "ann", "queues": ["calls"], "presence": "away"}
        boss.post("/v1/commands", json=[away, {"do": "add_item", "item": "a", "queue": "calls"}]).raise_for_status()
        deadline = monotonic() + 60
        while not (listed := boss.get("/v1/alerts").json()["alerts"]):
            assert monotonic() < deadline
        assert (listed[0]["key"], listed[0]["queue"], listed[0]["acknowledged"]) == (KEY, "calls", False)
        assert listed[0]["message"] == "Nobody is on in calls. 1 waiting, 0 of 1 member on."

        with client_for(server, "viewer") as viewer:
            assert viewer.get("/v1/alerts").json()["alerts"] == listed
            assert viewer.put(ACKNOWLEDGEMENT).status_code == 403
        assert [ann.get("/v1/alerts").status_code, ann.put(ACKNOWLEDGEMENT).status_code] == [403, 403]
        assert boss.put("/v1/alerts/no/such/acknowledgement").json() == {"detail": 'there is no open alert "no/such"'}
        assert [boss.put(ACKNOWLEDGEMENT).json()["acknowledged_by"] for _ in range(2)] == ["supervisor"] * 2
        assert 'floorwalker_alerts{acknowledged="true",kind="unstaffed",queue="calls"} 1' in boss.get("/metrics").text
        assert boss.delete(ACKNOWLEDGEMENT).json() == listed[0]

        boss.post("/v1/commands", json={"do": "pause", "queue": "calls"}).raise_for_status()
        kinds = ["item_added", "alert_started", "alert_acknowledged", "alert_acknowledged", "paused", "alert_recovered"]
        assert streamed(boss, "alert_recovered", queue="calls") == kinds
        assert streamed(ann, "paused") == ["agent_added", "item_added", "paused"]
