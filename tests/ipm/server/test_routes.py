import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.processes import gone, wait_until
from tests.server import CONFLICT, ENDLESS, SLOWLY, model


def test_a_job_from_upload_to_removal(server):
    job = server.submit(model(7), {"formulation": "augmented", "presolve": False})
    state = server.ended(job)
    result = state["result"]
    assert (state["state"], result["status"]) == ("done", "optimal")
    assert result["objective"] == pytest.approx(7)
    assert result["kkt"]["formulation"] == "augmented"
    assert [each["iteration"] for each in state["iterations"]] == [*range(result["iterations"] + 1)]

    table = csv.DictReader(io.StringIO(server.http.get(f"/jobs/{job}/solution").text))
    assert {row["name"]: row["value"] for row in table}["ipmkit-solution"] == "1"
    columns = server.http.get(f"/jobs/{job}/solution?format=json").json()["columns"]
    assert [each["value"] for each in columns] == pytest.approx([7, 0], abs=1e-6)
    assert server.http.get(f"/jobs/{job}/solution?format=basis").status_code == 404
    assert server.http.get(f"/jobs/{job}/solution?format=../order.json").status_code == 400

    assert server.http.delete(f"/jobs/{job}").status_code == 200
    assert server.http.get(f"/jobs/{job}").status_code == 404
    assert not (server.folder / job).exists()


def test_a_conflict_is_explained_on_request(server):
    explanation = server.ended(server.submit(CONFLICT, explain="auto"))["result"]["explanation"]
    assert [row["name"] for row in explanation["rows"]] == ["low", "high"]


def test_removal_stops_a_running_job(server):
    process = server.under_way(job := server.submit(ENDLESS, SLOWLY))
    assert server.http.get(f"/jobs/{job}/solution").status_code == 409
    assert server.http.delete(f"/jobs/{job}").json()["state"] == "cancelled"
    wait_until(lambda: gone(process))
    assert server.state(job)["state"] == "cancelled"
    assert not (server.folder / job).exists()


def test_clients_that_look_and_remove_at_once_never_lose_the_job(server):
    jobs = [server.submit(ENDLESS, SLOWLY) for _ in range(8)]
    calls = [(method, f"/jobs/{job}") for job in jobs for method in ("GET", "DELETE") * 4]
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda call: server.http.request(*call), calls))
    assert {each.status_code for each in answers} == {200}
    assert {each.json()["state"] for each in answers[1::2]} == {"cancelled"}
    assert not any((server.folder / job).exists() for job in jobs)


@pytest.mark.parametrize("name", ["../../escape.lp", "/escape.lp", "é 模型.lp"])
def test_a_file_name_is_only_shown(server, name):
    state = server.ended(job := server.submit("min\n x +\nend", name=name))
    assert state["state"] == "failed"
    assert state["message"].startswith(f"{name}, line 3: ")
    assert (server.folder / job / "ipm-problem.lp").exists()
    assert not [*server.folder.parent.rglob("escape.lp")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"dump_kkt": "dumps"}, "dump_kkt names a path"),
        ({"backend": "mine"}, "on a server, backend must be one of auto, supernodal"),
        ({"algorithm": "module:rule"}, "on a server, algorithm must be one of mehrotra"),
        ({"ordering": ["amd"]}, "on a server, ordering must be"),
        ({"config": "a.toml"}, "unknown option 'config'"),
        ({"tolerance": 7}, "tolerance must be"),
        ([1], "must be a JSON object"),
    ],
)
def test_bad_options_are_refused_at_once(server, options, message):
    response = server.post(model(1), options)
    assert response.status_code == 400
    assert message in response.json()["message"]


@pytest.mark.parametrize(
    ("method", "path", "keywords", "status"),
    [
        ("POST", "/jobs", {}, 400),
        ("POST", "/jobs", {"json": {"file": "x"}}, 400),
        ("POST", "/jobs", {"data": {"file": "not a file part"}}, 400),
        ("POST", "/jobs", {"files": [("file", ("a.lp", "")), ("file", ("b.lp", ""))]}, 400),
        ("POST", "/jobs", {"files": {"file": ("a.lp", "")}, "data": {"options": "{"}}, 400),
        ("POST", "/jobs", {"files": {"file": ("a.lp", "")}, "data": {"formats": "xlsx"}}, 400),
        (
            "POST",
            "/jobs",
            {"content": "junk", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            400,
        ),
        ("GET", "/jobs", {}, 405),
        ("GET", "/jobs/" + "0" * 32, {}, 404),
        ("GET", "/jobs/format.json", {}, 404),
        ("DELETE", "/jobs/%2e%2e", {}, 404),
        ("GET", "/other", {}, 404),
    ],
)
def test_an_error_is_json_with_a_message(server, method, path, keywords, status):
    response = server.http.request(method, path, **keywords)
    assert (response.status_code, bool(response.json()["message"])) == (status, True)
