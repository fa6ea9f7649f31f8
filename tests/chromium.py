"""The system's Chromium, for browser tests and benchmarks."""

import os
import shutil

from tests.server import PASSWORD


def find_chromium(light=False):
    """The light one is the same engine with no browser around it: for tests, not for timing."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    if light:
        names.insert(0, "chromium-headless-shell")
    names.insert(0, os.environ.get("FATIGUEDB_CHROMIUM"))
    return next((path for name in names if name and (path := shutil.which(name))), None)


def launch(playwright, light=False):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    no_gpu = ["--disable-gpu", "--disable-software-rasterizer"] if light else []
    return playwright.chromium.launch(executable_path=find_chromium(light), args=quiet + no_gpu)


def become_first_admin(page, server):
    page.goto(server.setup_link)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create the admin").click()
    page.wait_for_url(f"{server.url}/")


# Pastes text into a cell, as `cell.evaluate(PASTE, text)`.
PASTE = """(cell, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text/plain", text);
  const options = { clipboardData, bubbles: true, cancelable: true };
  cell.dispatchEvent(new ClipboardEvent("paste", options));
}"""
