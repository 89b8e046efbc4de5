"""Forked children, and threads that are still at work when Python exits."""
import os
import signal
import subprocess
import sys
import textwrap

from harness import main
from support import Case

PRELUDE = """
import multiprocessing, os, sys, threading, time, traceback, warnings
import numpy as np
import slim_stream as slim

warnings.simplefilter("ignore")
PAIRS = np.random.default_rng(1).integers(0, 500, (2, 5000))

def in_child(work):
    '''Forks a child that exits in the ordinary way after the work, and waits for it.'''
    child = os.fork()
    if child == 0:
        work()
        sys.exit(0)
    assert os.waitpid(child, 0)[1] == 0

def refused(call, kind=slim.UsageError):
    try:
        call()
    except kind as error:
        assert "before a fork" in str(error), error
    else:
        raise AssertionError("it was not refused")

def outcome(graph):
    return (slim.load(PAIRS).digest, slim.compress(graph, 0.5).digest, graph.to_numpy().tolist())
"""


class Forks(Case):
    def script(self, code, leaves=()):
        """The code must end soon and in silence, and so must its children."""
        with subprocess.Popen([sys.executable, "-c", PRELUDE + textwrap.dedent(code)], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                              start_new_session=True) as process:
            try:
                printed = process.communicate(timeout=60)[0]
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)
                self.fail("it hangs")
        self.assertEqual((process.returncode, printed, self.listing()), (0, "", list(leaves)))

    def test_children_and_grandchildren_work_and_leave_the_parents_graph_alone(self):
        self.script("""
            graph = slim.load(PAIRS, threads=4)
            expected, before = outcome(graph), os.listdir()

            def work():
                global kept
                kept = slim.compress(graph, 0.5)
                assert outcome(graph) == expected

            for step in [int, graph.close, work, lambda: (work(), in_child(work), work())]:
                in_child(step)
                assert os.listdir() == before
            assert outcome(graph) == expected
        """)

    def test_a_child_works_whatever_other_threads_were_doing(self):
        self.script("""
            graph = slim.load(PAIRS, threads=4)
            expected, done = outcome(graph), threading.Event()

            def work():
                assert outcome(graph) == expected

            def keep_working():
                while not done.is_set():
                    work()

            for _ in range(3):
                threading.Thread(target=keep_working).start()
            try:
                for _ in range(20):
                    in_child(work)
            finally:
                done.set()
        """)

    def test_a_child_reads_a_summary_that_its_parent_is_expanding(self):
        self.script("""
            graph = slim.load(np.random.default_rng(2).integers(0, 3000, (2, 60_000)))
            summary = slim.compress(graph, scheme="summary")
            summary.save("summary.slim")
            expected = summary.to_numpy()

            def read():
                assert np.array_equal(fresh.to_numpy(), expected)

            for turn in range(8):
                fresh = slim.load("summary.slim")
                thread = threading.Thread(target=read)
                thread.start()
                time.sleep(turn / 1000)
                in_child(read)
                thread.join()
        """, leaves=["summary.slim"])

    def test_what_the_parent_began_to_read_goes_on_only_there(self):
        self.script("""
            import pyarrow
            graph = slim.load(PAIRS)
            begun, fresh = graph.batches(100), graph.batches(100)
            first = next(begun)
            stream = pyarrow.RecordBatchReader.from_stream(graph)

            def go_on():
                refused(lambda: next(begun))
                refused(stream.read_all, OSError)
                stream.close()
                assert sum(map(len, fresh)) == total

            total = graph.to_numpy().shape[1]
            for step in [int, begun.close, go_on]:
                in_child(step)
            assert len(first) + sum(map(len, begun)) == stream.read_all().num_rows == total
        """)

    def test_a_child_cannot_go_on_with_the_call_that_forked_it(self):
        self.script("""
            def tables():
                yield PAIRS
                if child := os.fork():
                    assert os.waitpid(child, 0)[1] == 0
                yield PAIRS

            parent = os.getpid()
            try:
                assert slim.load(tables()).digest == slim.load(PAIRS).digest
                assert os.getpid() == parent
            except slim.UsageError as error:
                assert os.getpid() != parent and "before a fork" in str(error)
        """)

    def test_a_child_neither_removes_nor_unlocks_an_output_in_the_making(self):
        self.script("""
            from slim_stream import _parquet
            graph, encoder = slim.load(PAIRS), _parquet.encoder()
            writing, resume = threading.Event(), threading.Event()

            def pausing(*arguments):
                writing.set()
                resume.wait()
                return encoder(*arguments)

            def compete():
                try:
                    graph.save("out.parquet", format="csv")
                except slim.InputError as error:
                    assert "another job is writing" in str(error), error
                else:
                    raise AssertionError("the output was not locked")

            _parquet.encoder = lambda: pausing
            thread = threading.Thread(target=graph.save, args=["out.parquet"])
            thread.start()
            writing.wait()
            try:
                in_child(compete)
                in_child(compete)
            finally:
                resume.set()
            thread.join()
            assert slim.load("out.parquet").digest == graph.digest
        """, leaves=["out.parquet"])

    def test_a_pools_workers_leave_nothing_however_they_end(self):
        self.script("""
            graph = slim.load(PAIRS)
            before = os.listdir()

            def sample(seed):
                global kept
                kept = slim.compress(graph, 0.5, seed=seed)
                return kept.digest

            expected = [slim.compress(graph, 0.5, seed=seed).digest for seed in range(6)]
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert pool.map(sample, range(6)) == expected
                pool.close()
                pool.join()
            assert os.listdir() == before
            with multiprocessing.get_context("fork").Pool(2) as pool:  # Ends them with a signal.
                assert pool.map(sample, range(6)) == expected
        """)

    def test_python_exits_while_daemon_threads_are_in_calls(self):
        for turn in range(6):
            self.script(f"""
                graph = slim.load(PAIRS)

                def endless():
                    while True:
                        yield PAIRS

                def stalled():
                    yield PAIRS
                    threading.Event().wait()

                def repeat(call):
                    while True:
                        call()

                for call in [lambda: slim.load(endless(), memory="64M"),
                             lambda: slim.load(stalled()), lambda: outcome(graph),
                             lambda: next(graph.batches(10))]:
                    threading.Thread(target=repeat, args=[call], daemon=True).start()
                time.sleep({0.02 + turn * 0.03})
            """)

    def test_python_exits_while_a_daemon_thread_waits_on_a_silent_pipe(self):
        self.script("""
            os.mkfifo("pipe")
            threading.Thread(target=slim.load, args=["pipe"], kwargs={"memory": "64M"},
                             daemon=True).start()
            pipe = os.open("pipe", os.O_WRONLY)
            lines = "".join(f"{u} {v}\\n" for u, v in PAIRS.T).encode()
            while os.listdir() == ["pipe"]:
                os.write(pipe, lines)
            time.sleep(0.2)
        """, leaves=["pipe"])


if __name__ == "__main__":
    main()
