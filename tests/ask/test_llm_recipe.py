"""The manual's recipe, with the real `llm` command and a local server that replays stored answers."""

import json
import os
import re
import shlex
import shutil
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

import pytest

from tests.ask.models import entry, reply
from tests.pipeline.folder import UNCLEAR, drop, value

MANUAL = (Path(__file__).parents[2] / "docs/language-models.md").read_text("utf-8")
STORED = {
    "first-model": f"Here it is.\n\n```json\n{reply(entry())}\n```",
    "second-model": reply(entry(row=True)),
}


@pytest.fixture
def server():
    requests = []

    class Replay(BaseHTTPRequestHandler):
        def do_POST(self):
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            requests.append((self.path, request))
            text = STORED[request["model"]]
            self.send_response(200)
            self.send_header("Content-Type", "text/event-stream")
            self.end_headers()
            for start in range(0, len(text), 40):
                choice = {"index": 0, "delta": {"role": "assistant", "content": text[start : start + 40]}}
                chunk = {"id": "1", "object": "chat.completion.chunk", "created": 1, "model": request["model"]}
                self.wfile.write(f"data: {json.dumps(chunk | {'choices': [choice]})}\n\n".encode())
            self.wfile.write(b"data: [DONE]\n\n")

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Replay) as listening:
        Thread(target=listening.serve_forever, args=[0.05], daemon=True).start()
        yield f"127.0.0.1:{listening.server_port}", requests
        listening.shutdown()


def test_two_models_behind_llm_publish_a_notice_that_the_parser_holds_back(desk, server, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    if not shutil.which("llm"):
        pytest.skip("the `llm` command is not installed")
    address, requests = server
    monkeypatch.setenv("LLM_USER_PATH", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings = re.search(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)[1]
    assert settings.count("api_base") == settings.count("localhost:8080") == len(STORED)
    (tmp_path / "extra-openai-models.yaml").write_text(settings.replace("localhost:8080", address))
    drop("notice", UNCLEAR)
    lines = re.findall(r'^borsa-rules (ask .*--with "llm .*)', MANUAL, re.MULTILINE)
    results = [desk(*shlex.split(line.replace("notice.pdf", "notice.txt"))) for line in lines]
    assert [result[0] for result in results] == [0, 0], results
    assert (desk("build")[0], value()) == (0, ("20", True))
    assert [(path, request["model"]) for path, request in requests] == [
        ("/v1/chat/completions", name) for name in ("first-model", "second-model")
    ]
    assert "passa zufolando dal 25% al 20%" in requests[0][1]["messages"][-1]["content"]
