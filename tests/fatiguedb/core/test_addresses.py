from types import SimpleNamespace

import pytest

from fatiguedb.core.server import addresses


def adapter(name, address):
    return SimpleNamespace(nice_name=name, ips=[SimpleNamespace(ip=address)])


@pytest.mark.parametrize(
    ("on_network", "site_url", "opened_as", "expected"),
    [
        (False, "", "http://localhost:8000/", "http://localhost:8000"),
        (True, "", "http://localhost:8000/", "http://192.0.2.7:8000"),
        (True, "", "http://lab-pc:8000/", "http://lab-pc:8000"),
        (
            True,
            "https://fatigue.example.org",
            "http://localhost:8000/",
            "https://fatigue.example.org",
        ),
    ],
)
def test_rigs_and_phones_are_given_an_address_that_they_can_reach(
    settings, monkeypatch, on_network, site_url, opened_as, expected
):
    adapters = [
        adapter("lo", "127.0.0.1"),
        adapter("docker0", "172.17.0.1"),
        adapter("eth0", "192.0.2.7"),
    ]
    monkeypatch.setattr(addresses.ifaddr, "get_adapters", lambda: adapters)
    settings.ON_NETWORK, settings.SITE_URL = on_network, site_url
    assert addresses.from_outside(opened_as) == expected
