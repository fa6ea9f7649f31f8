"""The system's Chromium, for browser tests and benchmarks."""

import os
import shutil

from tests.server import PASSWORD


def find_chromium():
    names = (os.environ.get("FATIGUEDB_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next((path for name in names if name and (path := shutil.which(name))), None)


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    return playwright.chromium.launch(executable_path=find_chromium(), args=quiet)


def become_first_admin(page, server):
    page.goto(server.setup_link)
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create the admin").click()
    page.wait_for_url(f"{server.url}/")
