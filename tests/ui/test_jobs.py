import threading

import locopt
from locopt.ui.jobs import Job, Queue


def test_a_visitor_with_many_jobs_does_not_starve_another():
    queue, order, go = Queue(slots=1, turn=60), [], threading.Event()
    owners = ["greedy", "greedy", "greedy", "other"]
    jobs = [Job(lambda job: (go.wait(), order.append(job.owner)), owner) for owner in owners]
    for number, job in enumerate(jobs):
        queue.submit(number, job)
    go.set()
    assert all(job.done.wait(60) for job in jobs)
    assert order == ["greedy", "other", "greedy", "greedy"]


def test_a_long_job_is_stopped_only_when_another_visitor_waits():
    queue = Queue(slots=1, turn=0.01)
    endless = queue.submit("a", Job(lambda job: job.stop.wait(), "first"))
    assert not endless.done.wait(0.1)
    assert queue.submit("b", Job(lambda job: None, "second")).done.wait(60)
    assert endless.stop.is_set()


def test_a_new_job_stops_the_one_that_it_replaces():
    queue = Queue(slots=1)
    old = queue.submit("solve", Job(lambda job: job.stop.wait(), "me"))
    new = queue.submit("solve", Job(lambda job: job.results.append(1), "me"))
    assert new.done.wait(60)
    assert (old.stop.is_set(), queue.get("solve").results) == (True, [1])


def test_a_failure_becomes_a_message_and_frees_the_slot():
    queue = Queue(slots=1)
    jobs = [
        queue.submit(1, Job(lambda _: 1 / 0, "me")),
        queue.submit(2, Job(lambda _: locopt.Weber(p=0), "me")),
    ]
    assert jobs[1].done.wait(60)
    assert "fault in locopt" in str(jobs[0].error)
    assert isinstance(jobs[1].error, locopt.InputError)
