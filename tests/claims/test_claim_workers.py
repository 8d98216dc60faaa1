"""Workers run the code that the user has, or the claim stops."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future

import pytest

from checkers import InputError
from csr_exact import claim
from csr_exact.claims import payloads, running, workers
from csr_exact.claims.query import ClaimQuery, Unit
from csr_exact.claims.space import Space

TWO = {"agents": 2, "objects": 2}
UNGUARDED = """
import multiprocessing, os
import csr_exact, csr_exact.claims.running
import settings

multiprocessing.set_start_method("spawn")
csr_exact.claims.running.SOLO_SECONDS = 0
settings.ANSWER, parent = False, os.getpid()
result = csr_exact.claim(
    lambda *_: print("noise") or os.getpid() != parent and not settings.ANSWER,
    agents=2, objects=2, jobs=2,
)
print(result.holds)
"""


def test_a_lambda_from_an_unguarded_script_runs_in_workers_with_its_state(save, tmp_path):
    save("settings.py", "ANSWER = True\n")
    assert (
        subprocess.check_output([sys.executable, save("script.py", UNGUARDED)], cwd=tmp_path)
        == b"True\n"
    )


def test_a_worker_that_dies_gets_a_message(monkeypatch):
    monkeypatch.setattr(running, "SOLO_SECONDS", 0)
    leave = os._exit
    with pytest.raises(InputError, match="A worker process ended early"):
        claim(lambda *_: leave(1), agents=1, objects=1, jobs=2)


def test_a_worker_of_another_version_refuses():
    payload = payloads.pack(ClaimQuery(("feasible",), "serial-rule", Space(1, 1)), must_travel=True)
    assert payloads.accept(payloads.work(payload, Unit(0, ()))).profiles == 1
    for what in ("Python", "csr-exact"):
        older = {**payload, "run": what, "versions": payload["versions"] | {what: "0.0"}}
        with pytest.raises(InputError, match=f"A worker has {what} .* has 0.0"):
            payloads.work(older, Unit(0, ()))
    with pytest.raises(InputError, match="cannot load your function"):
        payloads.work({**payload, "run": "", "content": pickle.dumps(0)[:-1]}, Unit(0, ()))


@pytest.mark.thorough
def test_a_cluster_with_another_copy_of_a_module_or_none_at_all(save, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    asks = "def c(*_):\n    import answer_there\n    return answer_there.ANSWER\n"
    for folder, answer in (("here", False), ("there", True)):
        (tmp_path / folder).mkdir()
        save(f"{folder}/claim_there.py", f"def c(*_):\n    return {answer}\n")
        save(f"{folder}/asks_there.py", asks)
        save(f"{folder}/answer_there.py", f"ANSWER = {answer}\n")
    monkeypatch.chdir(tmp_path / "there")
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, local_directory=tmp_path) as cluster:
        monkeypatch.chdir(tmp_path / "here")
        monkeypatch.syspath_prepend(tmp_path / "here")
        there = {**TWO, "scheduler": cluster.scheduler_address}
        for name, module in (("claim_there:c", "claim_there"), ("asks_there:c", "answer_there")):
            with pytest.raises(InputError, match=f"another copy of your module {module}"):
                claim(name, **there)
        # The worker has imported the old copy, and must not keep it.
        save("there/answer_there.py", "ANSWER = False\n")
        assert claim("asks_there:c", **there).holds is False
        with workers.cluster(cluster.scheduler_address) as executor:
            (failed := Future()).set_exception(ModuleNotFoundError("No module named 'csr_exact'"))
            with pytest.raises(InputError, match="need the same csr-exact"):
                executor.result(failed)
            cluster.scale(0)
            monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 0)
            with pytest.raises(InputError, match="has had no worker"):
                list(iter(executor.check_alive, "never"))
            cluster.close()
            with pytest.raises(InputError, match="was lost"):
                executor.check_alive()
