import httpx
import pytest

from ipm.cli import main
from tests.server import Server, model


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "other.example@localhost"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_without_a_token_other_sites_and_names_are_refused(server, headers):
    before = {*server.folder.iterdir()}
    assert server.post(model(1), headers=headers).status_code == 403
    assert {*server.folder.iterdir()} == before


def test_its_own_page_and_a_link_to_it_are_let_in(server):
    name = f"localhost:{server.port}"
    own = {"Host": name, "Origin": f"http://{name}", "Sec-Fetch-Site": "same-origin"}
    assert server.post(model(1), headers=own).status_code == 202
    assert server.http.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_another_address_needs_a_token(scratch, capsys):
    assert main(["serve", "--host", "0.0.0.0"]) == 2
    assert "set a secret in IPM_TOKEN" in capsys.readouterr().err


def test_with_a_token_each_request_needs_it(scratch, monkeypatch, capsys):
    with Server(scratch / "jobs", token="secret") as server:
        job = server.submit(model(1), headers={"Host": "solver.example"})
        for path in "/", f"/jobs/{job}", f"/jobs/{job}/solution":
            for given in {}, {"Authorization": "Bearer secreT"}, {"Authorization": "Basic secret"}:
                response = httpx.get(server.url + path, headers=given, trust_env=False)
                assert response.status_code == 401 and "token" in response.json()["message"]
        command = ["solve", "bakery.mps", "--server", server.url]
        assert main(command) == 2
        assert "needs its token in IPM_TOKEN" in capsys.readouterr().err
        monkeypatch.setenv("IPM_TOKEN", "secret")
        assert main(command) == 0
