"""A real server on loopback: 50 rigs posting each second, then a test of 10 million readings."""

import itertools
import statistics
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from playwright.sync_api import sync_playwright

from benchmarks.readings import batch
from benchmarks.timing import median_seconds
from tests.chromium import become_first_admin, launch
from tests.server import Server

RIGS, SECONDS, LONG = 50, 40, 10_000_000
BENCH = "/api/v1/bench/tests"


def machine_tokens(server: Server, count: int) -> list[str]:
    issue = "MachineToken.issue(machine=Machine.objects.create(name=n))"
    code = f"for n in range({count}): print({issue})"
    return server.run("shell", "-v0", "-c", code).stdout.split()


def rig(server: Server, token: str, delay: float) -> list[tuple[int, float]]:
    server.call("PUT", f"{BENCH}/K/", token, {"series": "K536 600 C", "stress_amplitude_mpa": 200})
    begin, replies = time.monotonic() + delay, []
    for second in range(SECONDS):
        time.sleep(max(0, begin + second - time.monotonic()))
        body, start = batch(second * 20, 20) | {"boot": "a", "seq": second + 1}, time.perf_counter()
        status = server.call("POST", f"{BENCH}/K/readings/", token, body)[0]
        replies.append((status, time.perf_counter() - start))
    return replies


def many_rigs(server: Server, page, tokens: list[str]) -> None:
    def pages() -> float:
        addresses = itertools.cycle(("/tests/", "/series/7/", "/materials/", "/board/"))
        return median_seconds(lambda: page.request.get(server.url + next(addresses)), 100)

    idle = pages()
    with ThreadPoolExecutor(RIGS) as pool:
        running = [pool.submit(rig, server, token, n / RIGS) for n, token in enumerate(tokens)]
        time.sleep(5)
        busy = pages()
        statuses, times = zip(*(reply for each in running for reply in each.result()), strict=True)
    print(f"{len(statuses)} posts, {sum(status != 200 for status in statuses)} errors")
    print(
        f"a post: median {1e3 * statistics.median(times):.0f} ms, worst {1e3 * max(times):.0f} ms"
    )
    print(f"a page: {1e3 * idle:.0f} ms idle, {1e3 * busy:.0f} ms under load, {busy / idle:.1f}×")


def long_test(server: Server, page, token: str, reader: str) -> None:
    for key in ("long", "new"):
        server.call("PUT", f"{BENCH}/{key}/", token, {"stress_amplitude_mpa": 200})
    for first in range(0, LONG, 50_000):
        body = batch(first, 50_000)
        body["force_max_n"][4321] += 4000 * (first == 7_000_000)
        assert server.call("POST", f"{BENCH}/long/readings/", token, body)[0] == 200
    counts, times = itertools.count(LONG), {"long": [], "new": []}
    for key in ("long", "new") * 300:
        start = time.perf_counter()
        server.call("POST", f"{BENCH}/{key}/readings/", token, batch(next(counts), 1))
        times[key].append(time.perf_counter() - start)
    long, new = (statistics.mean(each) for each in times.values())
    print(f"a post to it: {1e3 * long:.1f} ms; to a new test {1e3 * new:.1f} ms, {long / new:.2f}×")

    test = server.call("GET", "/api/v1/tests/?key=long", reader)[1]["results"][0]["id"]
    process, peak, done = psutil.Process(server.process.pid), [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            peak[0] = max(peak[0], process.memory_info().rss)

    def open_page() -> None:
        page.goto(f"{server.url}/tests/{test}/")
        page.wait_for_selector("#channels .js-line", state="attached")

    threading.Thread(target=watch, daemon=True).start()
    part = f"{server.url}/tests/{test}/readings/"
    served = median_seconds(lambda: page.request.get(part), 5)
    zoomed = median_seconds(lambda: page.request.get(f"{part}?from=7e6&to=7.2e6"), 5)
    drawn = median_seconds(open_page, 3)
    done.set()
    print(
        f"its plot: served in {served:.2f} s, zoomed in {zoomed:.2f} s, on screen in {drawn:.2f} s"
    )
    print(f"its one spike is drawn: {page.evaluate('Math.max(...channels.data[0].y)') > 8000}")
    print(f"the server's peak memory: {peak[0] / 2**20:.0f} MB")


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(folder) as server,
        sync_playwright() as browser,
    ):
        server.start()
        tokens, page = machine_tokens(server, RIGS), launch(browser).new_page()
        become_first_admin(page, server)
        many_rigs(server, page, tokens)
        long_test(server, page, tokens[0], server.token("--user", "admin"))
