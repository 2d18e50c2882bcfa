import io
import time

import psutil
import pytest

from cytoscape_bridge.service import pool
from cytoscape_bridge.service.settings import Refusal
from tests.service.running import until


def ended(service, job):
    return until(lambda: (now := service.jobs.find(job.id)).finished and now)


def worker_of(service, job):
    message = until(lambda: "pid" in (text := service.jobs.find(job.id).message) and text)
    return psutil.Process(int(message.split()[1]))


def test_jobs_run_in_order_on_one_reused_worker(open_service):
    service = open_service(workers=1)
    jobs = [service.submit("knet", {}) for _ in range(5)]
    service.start()
    done = [ended(service, job) for job in jobs]
    assert {job.status for job in done} == {"complete"}
    assert [job.started for job in done] == sorted(job.started for job in done)
    assert len({job.message for job in done}) == 1
    assert (service.jobs.folders[jobs[0].id] / "table.tsv").read_text() == "result"


def test_a_dying_worker_fails_only_its_job(open_service):
    service = open_service(workers=2)
    service.start()
    bystander = service.submit("knet", {"hang": True})
    doomed, later = service.submit("knet", {"die": True}), service.submit("knet", {})
    failed = ended(service, doomed)
    assert (failed.status, failed.progress) == ("failed", 100)
    assert "worker stopped" in failed.message
    assert not service.jobs.folders[doomed.id].exists()
    assert ended(service, later).status == "complete"
    assert service.jobs.find(bystander.id).status == "running"


def test_a_worker_that_died_while_idle_fails_nothing(open_service):
    service = open_service(workers=1)
    service.start()
    worker = worker_of(service, ended(service, service.submit("knet", {})))
    worker.kill()
    until(lambda: worker.status() == psutil.STATUS_ZOMBIE)
    assert ended(service, service.submit("knet", {})).status == "complete"


def test_cancel_stops_a_running_job_and_skips_a_waiting_one(open_service):
    service = open_service(workers=1)
    service.start()
    running, waiting, last = (service.submit("knet", {"hang": hang}) for hang in (1, 1, 0))
    worker = worker_of(service, running)
    service.cancel(waiting)
    service.cancel(running)
    assert ended(service, last).status == "complete"
    assert not worker.is_running()
    assert {service.jobs.find(job.id).status for job in (running, waiting)} == {"cancelled"}
    assert service.jobs.find(waiting.id).started is None
    service.cancel(last)
    assert service.jobs.find(last.id).status == "complete"


def test_progress_is_below_100_until_the_result_exists(open_service):
    service = open_service()
    service.start()
    job = service.submit("knet", {"hang": True, "progress": 100})
    worker_of(service, job)
    assert service.jobs.find(job.id).progress == 99


def test_quick_jobs_do_not_wait_behind_analyses(open_service):
    service = open_service(workers=1)
    service.start()
    worker_of(service, service.submit("knet", {"hang": True}))
    with service.quick_job("example", {}) as quick:
        assert service.jobs.folders[quick.id].is_dir()
    assert not service.jobs.folders[quick.id].exists()


def test_stopping_ends_the_workers_and_puts_their_jobs_back(open_service):
    service = open_service()
    service.start()
    job = service.submit("knet", {"hang": True})
    worker = worker_of(service, job)
    service.close()
    assert not worker.is_running()
    again = open_service().jobs.find(job.id)
    assert (again.status, again.progress, again.interruptions) == ("queued", 0, 0)


def test_a_job_that_keeps_killing_the_service_is_given_up(open_service):
    service = open_service()
    job = service.submit("knet", {})
    for expected in ("queued", "queued", "failed"):
        assert service.jobs.claim("analysis").id == job.id
        service.close()
        service = open_service()
        assert service.jobs.find(job.id).status == expected


def test_a_result_that_cannot_be_saved_fails_its_job_and_the_queue_moves_on(
    open_service, monkeypatch
):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    service = open_service(workers=1)
    service.start()
    with monkeypatch.context() as patch:
        patch.setattr(service.jobs.folders, "keep", full_disk)
        assert ended(service, service.submit("knet", {})).status == "failed"
    assert ended(service, service.submit("knet", {})).status == "complete"


def test_old_jobs_and_files_expire_but_waiting_ones_do_not(open_service, monkeypatch):
    service = open_service(workers=1)
    service.start()
    spent, needed = (service.uploads.add("genes.txt", io.BytesIO(b"A\nB\n")) for _ in range(2))
    old = ended(service, service.submit("knet", {}, [spent.id]))
    unfinished = service.submit("knet", {"hang": True}, [needed.id])
    now = time.time()

    monkeypatch.setattr(time, "time", lambda: now + 6 * 86400)
    service.expire()
    assert service.jobs.find(old.id) and service.uploads.get(spent.id)

    monkeypatch.setattr(time, "time", lambda: now + 8 * 86400)
    service.expire()
    assert service.jobs.find(old.id) is None
    assert not service.jobs.folders[old.id].exists()
    with pytest.raises(Refusal, match="expired"):
        service.uploads.get(spent.id)
    assert [path.name for path in (service.settings.data_dir / "uploads").iterdir()] == [needed.id]
    assert service.jobs.find(unfinished.id)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(pool, "LONG_SECONDS", 0.1)
    monkeypatch.setattr(pool, "TRIAL_SECONDS", 0.3)


def test_a_short_job_does_not_wait_behind_long_ones(open_service, impatient):
    service = open_service(workers=1)
    service.start()
    first = service.submit("knet", {"hang": True})
    worker = worker_of(service, first)
    second = service.submit("knet", {"hang": True})
    worker_of(service, second)
    short = service.submit("knet", {})
    assert ended(service, short).status == "complete"
    # The second gave way and kept its place; the first was never disturbed.
    assert service.jobs.find(second.id).status == "queued"
    assert worker_of(service, first) == worker
    service.cancel(first)
    until(lambda: service.jobs.find(second.id).status == "running")
    assert service.jobs.find(second.id).interruptions == 0


def test_the_spare_worker_tries_the_smallest_inputs_first(open_service):
    service = open_service()
    files = [service.uploads.add("genes.txt", io.BytesIO(b"A" * size)) for size in (5, 900, 40)]
    small, large, middle = (service.submit("knet", {}, [file.id]).id for file in files)
    assert service.jobs.waiting_by_size("analysis") == [small, middle, large]


def test_a_job_is_stopped_at_the_time_limit(open_service):
    service = open_service(workers=1, limits={"job_minutes": 0.02})
    service.start()
    job = service.submit("knet", {"hang": True})
    failed = ended(service, job)
    assert failed.status == "failed" and "run for 0.02 min" in failed.message
    assert failed.finished - failed.started >= 1.2
    assert ended(service, service.submit("knet", {})).status == "complete"


def test_a_full_data_folder_refuses_more_and_loses_nothing(open_service):
    service = open_service(limits={"data_bytes": 2_000_000})
    kept = service.uploads.add("a.txt", io.BytesIO(b"A" * 1_200_000))
    with pytest.raises(Refusal, match="may hold 2 MB"):
        service.uploads.add("b.txt", io.BytesIO(b"B" * 1_200_000))
    assert [path.name for path in (service.settings.data_dir / "uploads").iterdir()] == [kept.id]
    accepted = service.submit("knet", {})
    filler = service.settings.data_dir / "filler"
    filler.write_bytes(b"x" * 1_000_000)
    with pytest.raises(Refusal, match="full"):
        service.submit("knet", {})
    service.start()
    assert "could not be kept" in ended(service, accepted).message
    assert not service.jobs.folders[accepted.id].exists()
    filler.unlink()
    assert ended(service, service.submit("knet", {}, [kept.id])).status == "complete"
