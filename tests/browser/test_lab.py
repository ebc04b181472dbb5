"""A live slider, in JupyterLab on loopback."""

import json
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

BOOK = Path(__file__).resolve().parents[2] / "book"


@pytest.fixture
def lab(browser, tmp_path, monkeypatch):
    shutil.copy(BOOK / "index.ipynb", tmp_path)
    for folder in ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR"):
        monkeypatch.setenv(folder, str(tmp_path / folder))
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path) as server:
        try:
            for _ in range(600):
                time.sleep(0.1)
                # The server writes this file last, once it is listening.
                if any(tmp_path.glob("*/jpserver-*-open.html")):
                    break
            address = json.loads(next(tmp_path.glob("*/jpserver-*.json")).read_text())["url"]
            time.sleep(1)
            yield f"{address}lab/tree/index.ipynb?token={token}"
        finally:
            server.terminate()


def test_a_slider_redraws(browser, lab):
    from playwright.sync_api import expect

    page = browser.new_page(viewport={"width": 1280, "height": 2000})
    page.set_default_timeout(90_000)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    page.get_by_text("-5.7%").and_(page.locator(".widget-html-content")).wait_for()
    picture = page.locator("img.widget-image")
    opening = picture.screenshot()
    page.locator(".noUi-handle").first.press("Home")
    expect(page.locator(".widget-html-content")).to_contain_text("-3.9%", timeout=60_000)
    assert picture.screenshot() != opening
