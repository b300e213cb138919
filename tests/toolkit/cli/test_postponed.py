import importlib
import sys

from vrpb.cli.postponed import postpone_import


def test_a_postponed_module_runs_once_something_is_taken_from_it(tmp_path, monkeypatch, capsys):
    (tmp_path / "slow.py").write_text("print('ran')\nanswer = 42")
    monkeypatch.syspath_prepend(tmp_path)
    postpone_import("slow")
    slow = importlib.import_module("slow")
    assert not hasattr(slow, "__file__")
    assert capsys.readouterr().out == ""
    assert (slow.answer, slow.answer) == (42, 42)
    assert capsys.readouterr().out == "ran\n"
    real = sys.modules["slow"]
    postpone_import("slow")
    assert sys.modules.pop("slow") is real is not slow
