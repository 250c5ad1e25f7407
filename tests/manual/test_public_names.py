from tests.compatibility.surface import PINNED, surface


def test_no_public_name_is_gone(furnished, tmp_path):
    pinned = set(PINNED.read_text("utf-8").splitlines())
    assert {line.split()[0] for line in pinned} >= {"command", "json", "route", "python", "driver"}
    assert sorted(pinned - surface(furnished, tmp_path)) == []
