"""`tslab lab`: what it asks of JupyterLab, and what the real server then does."""

import http.client
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from tslab import cli

labapp = pytest.importorskip("jupyterlab.labapp")

FIRST = "00_start_here.ipynb"
ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Run the command up to the start of the server, and return the server's arguments."""
    calls = []
    monkeypatch.setattr(labapp.LabApp, "launch_instance", calls.append)
    monkeypatch.setenv("JUPYTER_PATH", "theirs")
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "")
    monkeypatch.chdir(tmp_path)

    def run(*argv):
        assert cli.main(["lab", *argv]) == 0
        return calls.pop()

    return run


def test_options_pass_through_and_are_not_taken_for_the_folder(launch, tmp_path):
    assert launch("--port", "9999", "--no-browser") == [
        f"--ServerApp.root_dir={tmp_path / 'tslab-course'}",
        "--ServerApp.ip=localhost",
        f"--LabApp.default_url=/lab/tree/{FIRST}",
        *["--port", "9999", "--no-browser"],
    ]
    assert (tmp_path / "tslab-course" / FIRST).is_file()
    assert os.environ["JUPYTER_PATH"].split(os.pathsep)[1:] == ["theirs"]


def test_the_users_options_replace_ours(launch):
    theirs = ["--ip", "127.0.0.1", "--LabApp.default_url=/lab"]
    assert launch("mine", *theirs)[1:] == theirs


def test_inside_a_course_no_second_copy_is_made(launch, tmp_path):
    (tmp_path / FIRST).write_text("my work")
    assert launch()[0] == f"--ServerApp.root_dir={tmp_path}"
    assert not (tmp_path / "tslab-course").exists()
    assert (tmp_path / FIRST).read_text() == "my work"


def start(home, *options):
    """Start the command for a user whose "python3" kernel belongs to another environment."""
    foreign = home / "data" / "kernels" / "python3" / "kernel.json"
    foreign.parent.mkdir(parents=True)
    foreign.write_text(json.dumps({"argv": ["another-python"], "display_name": "Other"}))
    env = {name: value for name, value in os.environ.items() if not name.startswith("JUPYTER")}
    env |= {f"JUPYTER_{kind.upper()}_DIR": str(home / kind) for kind in ("data", "config")}
    env |= {"JUPYTER_RUNTIME_DIR": str(home / "runtime"), "JUPYTER_PREFER_ENV_PATH": "0"}
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "tslab", "lab", "my course", "--no-browser", *options]
    # The default extension manager would use the network.
    command += ["--port", str(port), "--LabApp.extension_manager=readonly"]
    with (home / "log").open("w") as log:
        return subprocess.Popen(
            command, cwd=home, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    home = tmp_path_factory.mktemp("student")
    with start(home, *(["--allow-root"] if ROOT else [])) as process:
        try:
            deadline = time.monotonic() + 120
            # The server writes its address down before it logs this line.
            while "is running at" not in (log := (home / "log").read_text()):
                assert process.poll() is None and time.monotonic() < deadline, log
                time.sleep(0.1)
            [info] = (home / "runtime").glob("jpserver-*.json")
            found = SimpleNamespace(home=home, **json.loads(info.read_text()))
            # It listens only once its event loop starts, a moment after that line.
            while not is_listening(found.port):
                assert process.poll() is None and time.monotonic() < deadline, log
                time.sleep(0.1)
            yield found
        finally:
            process.terminate()


def is_listening(port):
    try:
        socket.create_connection(("localhost", port), timeout=60).close()
    except OSError:
        return False
    return True


def get(server, path, token=None):
    headers = {"Authorization": f"token {token}"} if token else {}
    with closing(http.client.HTTPConnection("localhost", server.port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return SimpleNamespace(
            status=response.status, location=response.getheader("Location"), body=response.read()
        )


def test_the_server_is_on_localhost_and_wants_its_token(server):
    assert server.hostname == "localhost"
    assert len(server.token) >= 32
    path = f"/api/contents/{FIRST}"
    assert get(server, path).status == 403
    assert get(server, path, "wrong").status == 403
    assert get(server, path, server.token).status == 200


def test_it_opens_the_first_notebook_of_the_students_copy(server):
    assert Path(server.root_dir) == server.home / "my course"
    assert get(server, "/", server.token).location.startswith(f"/lab/tree/{FIRST}")
    assert f"/lab/tree/{FIRST}?token={server.token}" in (server.home / "log").read_text()


def test_the_kernel_is_the_python_that_has_tslab(server):
    specs = json.loads(get(server, "/api/kernelspecs", server.token).body)
    assert specs["kernelspecs"][specs["default"]]["spec"]["argv"][0] == sys.executable


@pytest.mark.skipif(not ROOT, reason="only root is refused")
def test_root_has_to_say_so(tmp_path):
    with start(tmp_path) as process:
        try:
            assert process.wait(120) != 0
        finally:
            process.kill()
    assert "--allow-root" in (tmp_path / "log").read_text()
