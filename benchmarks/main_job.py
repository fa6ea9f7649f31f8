"""How long the site takes to start, and a rig's result to reach an open page."""

import statistics
import subprocess
import sys
import tempfile
import time

from playwright.sync_api import sync_playwright

from benchmarks.timing import median_seconds
from tests.chromium import become_first_admin, launch
from tests.server import Server


def seconds_to_start(server: Server) -> float:
    server.stop()
    start = time.perf_counter()
    server.start()
    return time.perf_counter() - start


def seconds_to_page(server: Server) -> list[float]:
    token, times = server.token("--machine", "Rig"), []
    with sync_playwright() as playwright:
        page = launch(playwright).new_page()
        become_first_admin(page, server)
        page.get_by_role("link", name="K536 600 C").click()
        page.wait_for_selector("[data-fit=done]")
        for n in range(1, 16):
            page.wait_for_timeout(500 + 97 * n)  # out of step with the page's polling
            start = time.perf_counter()
            server.post_result(token, f"K{n}", "K536 600 C", 240, 90_000 + 1000 * n)
            shown = "n => document.querySelector('[data-fit=done]')?.innerText.includes(n)"
            page.wait_for_function(shown, arg=f"{16 + n} failures")
            times.append(time.perf_counter() - start)
    return times


if __name__ == "__main__":
    imports = [sys.executable, "-c", "import django.test, celery.app.base, scipy.special"]
    floor = median_seconds(lambda: subprocess.run(imports, check=True), 3)
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        print(f"first start: {seconds_to_start(server):.1f} s")
        again = statistics.median(seconds_to_start(server) for _ in range(3))
        print(
            f"later start: {again:.1f} s, {again / floor:.1f}× importing Django, Celery and SciPy"
        )
        times = seconds_to_page(server)
        print(f"result to page: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")
