"""Install Troughscope as a user would, and do the main job with it away from the checkout.

uv run python .ci/check_install.py          # from a wheel, built by way of the source archive
uv run python .ci/check_install.py git      # from this clone's last commit, by its URL
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
OWN_SETTINGS = ("PYTHONPATH", "VIRTUAL_ENV", "TROUGHSCOPE_TOKEN")
ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in OWN_SETTINGS}


def run(folder, *command):
    return subprocess.check_output(list(map(str, command)), cwd=folder, env=ENVIRONMENT, text=True)


def install(folder, source):
    if source == "git":
        package = f"troughscope @ git+{CHECKOUT.as_uri()}"
    else:
        run(CHECKOUT, "uv", "build", "--quiet", "--out-dir", folder / "dist")
        (package,) = (folder / "dist").glob("*.whl")
    run(folder, "uv", "venv", "--quiet", "--python", sys.executable, "venv")
    run(folder, "uv", "pip", "install", "--quiet", "--python", "venv", package)
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def check_files(folder, programs):
    where = run(folder, programs / "python", "-c", "import troughscope as t; print(t.__path__[0])")
    package = Path(where.strip())
    assert package.is_relative_to(folder), package
    for own, installed in (("app", package), ("assets", package / "assets")):
        for name in run(CHECKOUT / own, "git", "ls-files").splitlines():
            assert (installed / name).is_file(), f"{own}/{name} is not installed"


def check_main_job(folder, programs):
    command = programs / "troughscope"
    run(folder, command, "simulate", "lab", "scan", "--sag", "0.5", "--step", "20")
    found = json.loads(run(folder, command, "inspect", "scan", "--out", "out", "--json"))
    assert found["coverage"] > 0.9, found
    assert 0.2 < found["height_mm"]["rms"] < 0.6, found
    assert "Intercept factor" in (folder / "out/report.html").read_text(encoding="utf-8")

    app = [command, "view", "out", "--no-browser"]
    with subprocess.Popen(app, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline().decode())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for path in ("index.html", "_web/app.js", "_download/0/mirror.vtp"):
                assert len(direct.open(address + path, timeout=120).read()) > 300, path
        finally:
            server.kill()


with tempfile.TemporaryDirectory() as name:
    source, folder = (*sys.argv[1:], "wheel")[0], Path(name).resolve()
    programs = install(folder, source)
    check_files(folder, programs)
    check_main_job(folder, programs)
    print(f"Installed from {source}, and it measures, reports and serves.")
