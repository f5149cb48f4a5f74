"""Schemathesis holds a real server to its own OpenAPI document."""

import subprocess
import sys

# Left out: that whatever fits the schema is accepted, since a live floor refuses `at` and a rulebook may be wrong;
# and that whatever does not fit is a 4xx, since a list answers 200 with its refusals inside.
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,ignored_auth"


def test_generated_requests_get_the_documented_answers(server, client_for, tmp_path):
    with client_for(server, "supervisor") as client:
        agent = {"do": "add_agent", "agent": "ann", "queues": ["cases"]}
        client.post("/v1/commands", json=[agent, {"do": "add_item", "item": "a", "queue": "cases"}]).raise_for_status()
    command = [
        *(sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"),
        *("run", f"{server.url}/openapi.json", "-H", f"Authorization: Bearer {server.tokens['supervisor']}"),
        *("--exclude-path", "/v1/events", "--checks", CHECKS, "--phases", "fuzzing", "--seed", "1", "-n", "10"),
        *("--suppress-health-check", "all"),
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
