import json
import subprocess
import sys
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families
from serving import serve, until


def test_metrics_add_up_over_all_processes(tmp_path):
    with serve(tmp_path, processes=3, workers=0) as server:
        for _ in range(30):
            server.get("/v1/assets/none")
        families = text_string_to_metric_families(server.get("/metrics").body.decode())
        samples = {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}
    assert samples["cain_requests_total", "/v1/assets/<identity>", "404", "GET"] == 30
    assert samples["cain_jobs", "queued"] == 0


def test_each_log_line_is_json_with_its_requests_id(server):
    own, made = (server.get("/a%0Ab", {"X-Request-ID": given}).headers["X-Request-ID"] for given in ("trace-7", "<b>"))
    lines = until(lambda: made in server.log and [json.loads(line) for line in server.log.splitlines()])
    assert (own, made.isalnum()) == ("trace-7", True)
    assert [(line["path"], line["status"]) for line in lines if line.get("request_id") == own] == [("/a\nb", 404)]


def test_the_server_answers_as_its_openapi_document_says(tmp_path, photo):
    with serve(tmp_path / "home", admin_token="secret") as server:
        asset = server.upload(photo, {"Authorization": "Bearer secret"})
        # Known values take the generated requests past the first refusal.
        (tmp_path / "schemathesis.toml").write_text(
            f'[[operations]]\ninclude-path-regex = "assets/|media/"\nexclude-method = "DELETE"\n'
            f'parameters = {{ identity = "{asset}" }}\n'
        )
        checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"http://127.0.0.1:{server.port}/openapi.json",
        ]
        command += ["--checks", checks, "--seed", "1", "--max-examples", "15", "--phases", "fuzzing", "--no-color"]
        command += ["-H", "Authorization: Bearer secret", "--suppress-health-check", "all"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-6000:]
        assert server.log.count('"status": 200') > 15


def test_real_answers_have_the_documented_shapes(server, clip):
    import schemathesis

    schema = schemathesis.openapi.from_url(f"http://127.0.0.1:{server.port}/openapi.json")
    asset = server.upload(clip)
    job = server.wait(server.submit(asset=asset, width=64, language="de"), "done")["id"]
    for path, identity in (
        ("/v1/assets/{identity}", asset),
        ("/v1/jobs/{identity}", job),
        ("/v1/reports/{identity}", job),
    ):
        operation = schema[path]["GET"]
        response = operation.Case(path_parameters={"identity": identity}).call()
        assert response.status_code == 200
        operation.validate_response(response)
