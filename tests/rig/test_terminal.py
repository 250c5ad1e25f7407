import threading

from rig.cli import screen
from rig.cli.terminal import Terminal
from tests.support.benches import bench, sequence
from tests.support.rehearsal import Meddler, rehearse


def test_a_blocked_terminal_does_not_stop_the_bench(tmp_path, monkeypatch):
    unblocked, written, seen = threading.Event(), [], []
    monkeypatch.setattr(screen, "tell", lambda text, _: unblocked.wait(60) and written.append(text))

    def unblock(_):
        seen.extend(written)
        unblocked.set()

    observers = [Terminal("tester"), Meddler({2400: unblock})]
    result = rehearse(tmp_path, bench(), sequence("negative_signals"), observers=observers)
    assert (result.run.verdict, seen) == ("pass", [])
    assert "started by tester" in written[0]
    assert "all tests were carried out" in written[-1]
