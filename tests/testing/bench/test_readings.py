import pytest

from testing.models import Chunk, Test
from testing.readings import retrieval, store


def test_overlapping_batches_store_each_reading_once(post):
    post(cycles=[1, 2, 3], force_max_n=[5, None, 7])
    assert post(cycles=[2, 3, 4], force_max_n=[None, 7, 8]).json()["readings"] == 4
    assert post(cycles=2).json()["readings"] == 4
    assert post(cycles=3, force_max_n=7.5).json()["readings"] == 5


def test_with_boot_and_seq_the_pair_is_the_posts_identity(post):
    assert post(cycles=5, boot="a", seq=1).json()["readings"] == 1
    assert post(cycles=5, boot="a", seq=1).json()["readings"] == 1
    assert post(cycles=5, boot="a", seq=2).json()["readings"] == 2
    assert post(cycles=6, boot="a", seq=2).status_code == 409


def test_seq_is_the_last_post_before_any_gap(post):
    seen = [post(cycles=seq, boot="a", seq=seq).json()["seq"] for seq in (1, 3, 4, 2)]
    assert seen == [1, 1, 1, 4]
    post(cycles=9, boot="b", seq=1)
    late = post(cycles=5, boot="a", seq=5).json()
    assert (late["boot"], late["seq"], late["cycles"]) == ("b", 1, 9)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"force_max_n": 1}, "cycles"),
        ({"cycles": -1}, "cycles"),
        ({"cycles": [1, None]}, "cycles"),
        ({"cycles": []}, "cycles"),
        ({"cycles": True}, "cycles"),
        ({"cycles": 10**400}, "cycles"),
        ({"cycles": [1, 2], "force_max_n": [1]}, "force_max_n"),
        ({"cycles": [1], "force_max_n": [[1]]}, "force_max_n"),
        ({"cycles": 1, "seq": 1}, "boot"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_post_names_its_field_and_stores_nothing(post, body, field):
    reply = post(**body)
    assert (reply.status_code, list(reply.json())) == (400, [field])
    assert not Chunk.objects.exists()


def test_small_posts_are_merged_and_read_back_whole(post, column, monkeypatch):
    monkeypatch.setattr(store, "FULL", 40)
    monkeypatch.setattr(store, "MOST_LOOSE", 5)
    for count in range(100):
        post(cycles=count + 0.5, **({"force_max_n": count / 3} if count > 50 else {}))
    post(cycles=list(range(100, 200)))
    assert Chunk.objects.count() == 5
    assert column("cycles") == [n + 0.5 for n in range(100)] + list(range(100, 200))
    assert column("force_max_n") == [n / 3 if 50 < n < 100 else None for n in range(200)]
    assert post(cycles=7.5).json()["readings"] == 200


def test_a_merge_during_a_download_loses_and_repeats_nothing(post, monkeypatch):
    monkeypatch.setattr(store, "MOST_LOOSE", 30)
    for count in range(30):
        post(cycles=count)
    stream = retrieval.in_order(Test.objects.get())
    early = [next(stream) for _ in range(16)]
    post(cycles=30)
    assert Chunk.objects.count() == 1
    assert [c for _, part in (*early, *stream) for c in part["cycles"]] == list(range(31))


def test_the_rigs_time_is_optional_and_the_servers_is_kept(post, column):
    post(cycles=[1, 2, 3], time=["2026-01-01T00:00:00Z", 1767225601.5, None])
    assert column("time") == [1767225600, 1767225601.5, None]
    assert min(column("received_at")) == pytest.approx(
        Test.objects.get().created_at.timestamp(), abs=60
    )
