"""The built zip, run under Wine from a path with spaces and accents: `make check-bundle`."""

import json
import socket
import struct
import zipfile
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import httpx
import psutil
import pytest

from benchmarks.log_files import write_log
from tests.support.basics import ROOT, wait_for
from tests.support.wine import Wine

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    with Wine(tmp_path_factory.mktemp("wine")) as started:
        yield started


@pytest.fixture(scope="module")
def top(wine):
    folder = wine.drive_c / "Usina São João (caña)"
    newest = max(ROOT.glob("dist/Zafra-*-windows.zip"), key=lambda path: path.stat().st_mtime)
    with zipfile.ZipFile(newest) as archive:
        archive.extractall(folder)
    (top,) = folder.iterdir()
    return top


@pytest.fixture
def python(top):
    return top / "python" / "python.exe"


@contextmanager
def launched(wine, top, *command, **environment):
    """A client for the pages that a launcher opens."""
    with wine.start("cmd", "/c", *command, cwd=top, **environment) as process:
        try:
            line = next((line for line in process.stdout if b"http://" in line), None)
            assert line, process.stderr.read().decode(errors="replace")
            url = line.split()[-1].decode()
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
                yield client
        finally:
            process.kill()
            for child in pythons_of(wine):
                child.kill()


def pythons_of(wine):
    """Wine detaches what a launcher starts, so ours are known by their prefix."""
    for one in psutil.process_iter(["name", "environ"]):
        prefix = (one.info["environ"] or {}).get("WINEPREFIX")
        if one.info["name"] == "python.exe" and prefix == wine.environment["WINEPREFIX"]:
            yield one


def address_of(client):
    parts = urlsplit(str(client.base_url))
    return parts.hostname, parts.port


def test_the_demo_is_live_and_outlasts_resets_and_a_crowd(wine, top):
    with launched(wine, top, "Demo.cmd", "--boilers=2", "--data=demo") as client:
        boiler = wait_for(lambda: client.get("/api/v1/boilers").json())[0]
        assert 60 < boiler["efficiency_lhv"] < 90
        for _ in range(100):
            with socket.create_connection(address_of(client)) as rude:
                rude.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        with ExitStack() as crowd:
            for _ in range(600):
                crowd.enter_context(socket.create_connection(address_of(client)))
            assert httpx.get(client.base_url, trust_env=False, timeout=60).status_code == 503
        assert wait_for(lambda: httpx.get(client.base_url, trust_env=False).is_success)
        assert client.get("/healthz").is_success


def test_the_launcher_opens_the_set_up_in_a_folder_outside_the_bundle(wine, top):
    with launched(wine, top, "Zafra.cmd", "--port=0", "--no-browser") as client:
        page = client.get("/", headers={"Accept-Language": "pt"}, follow_redirects=True)
    assert page.is_success and 'lang="pt' in page.text
    assert list(wine.drive_c.glob("users/*/Zafra/zafra-data"))


def test_autostart_names_this_copy_and_can_be_turned_off(wine, top, python):
    read = (
        "import winreg as r; "
        r"key = r.OpenKey(r.HKEY_CURRENT_USER, r'Software\Microsoft\Windows\CurrentVersion\Run'); "
        "print(ascii([r.EnumValue(key, n)[1] for n in range(r.QueryInfoKey(key)[1])]))"
    )
    wine.run("cmd", "/c", "Autostart.cmd", "on", cwd=top)
    launcher = f'"{wine.windows_path(top / "Zafra.cmd")}"'
    assert wine.run(python, "-c", read, cwd=top).strip() == ascii([launcher])
    wine.run("cmd", "/c", "Autostart.cmd", "off", cwd=top)
    assert wine.run(python, "-c", read, cwd=top).strip() == "[]"


def test_a_log_gives_a_report_and_an_export_may_be_cut_short(wine, top, python):
    folder, files = top / "examples" / "plants", ("shift-sheet.toml", "shift-sheet.csv")
    wine.run(python, "-m", "zafra", "report", *files, "--out", "relatório.html", cwd=folder)
    assert "<svg" in (folder / "relatório.html").read_text("utf-8")

    wine.run(python, "-m", "zafra", "import", *files, cwd=folder)
    with wine.start(python, "-m", "zafra", "export", files[0], "--raw", cwd=folder) as export:
        export.stdout.close()
        assert (export.stderr.read(), export.wait(200)) == (b"", 0)


def test_a_replay_on_two_cores_pipes_whole_json(wine, top, python):
    files = [path.name for path in write_log(top, 25 * 1440, 60, boilers=3)]
    with wine.start(python, "-m", "zafra", "replay", *files, "--json", cwd=top) as replay:
        out, err = replay.communicate(timeout=200)
    assert [one["rows"] for one in json.loads(out)["boilers"].values()] == [25 * 1440] * 3
    assert b"second process failed" not in err


def test_coolprop_loads_without_its_fluids(wine, top, python):
    script = "import sys, zafra_analytics.physics.water; print('CoolProp' in sys.modules)"
    assert wine.run(python, "-c", script, cwd=top).strip() == "False"


def test_a_piped_password_keeps_its_accents(wine, top, python):
    folder, plant = top / "examples" / "plants", "smallest.toml"
    add = ["user", "add", plant, "Ana", "--password-stdin", "--data=users"]
    wine.run(python, "-m", "zafra", *add, cwd=folder, stdin="contraseña válida\r\n".encode())
    with launched(
        wine, folder, r"..\..\bin\zafra.cmd", "serve", plant, "--data=users", "--port=0"
    ) as client:
        client.get("/login")
        form = {"name": "Ana", "password": "contraseña válida"}
        origin = {"Origin": str(client.base_url).rstrip("/")}
        assert client.post("/login", data=form, headers=origin).status_code == 303


def test_a_day_file_that_is_open_is_replaced_and_dropped_once_it_is_free(wine, top, python):
    script = ROOT / "tests" / "bundle" / "open_day_file.py"
    (top / script.name).write_bytes(script.read_bytes())
    assert wine.run(python, script.name, cwd=top).split() == ["2.0", "kept", "dropped"]


def test_the_manual_and_the_licences_are_there(top):
    assert 'href="docs/' in (top / "manual" / "README.html").read_text("utf-8")
    assert ".md" not in "".join(
        part.partition('"')[0]
        for page in (top / "manual").rglob("*.html")
        for part in page.read_text("utf-8").split('href="')[1:]
        if "://" not in part.partition('"')[0]
    )
    assert {"python", "numpy", "openssl"} <= {one.name for one in (top / "licences").iterdir()}
