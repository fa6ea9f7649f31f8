import pytest

from testing.models import Chunk

TEST = "/api/v1/bench/tests/K1/"


@pytest.fixture
def post(rig, series):
    rig.put(TEST, {"series": series.name, "stress_amplitude_mpa": 300})
    return lambda **body: rig.post(f"{TEST}readings/", body)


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
