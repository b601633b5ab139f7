import threading

from pages.widgets.method import validations


def test_many_visitors_start_one_validation(hamlet, monkeypatch):
    calls, release = [], threading.Event()
    monkeypatch.setattr(validations, "_reports", {})
    monkeypatch.setattr(validations, "kept_report", lambda _: None)
    monkeypatch.setattr(validations, "full_report", lambda town: calls.append(release.wait()) or {"done": 1})
    for _ in range(30):
        validations.start(hamlet)
    assert validations.running(hamlet)
    release.set()
    validations._reports[hamlet].result()
    validations.start(hamlet)
    assert (len(calls), validations.running(hamlet), validations.finished(hamlet)) == (1, False, {"done": 1})
