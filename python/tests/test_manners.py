"""The package as a guest in someone else's process."""
import contextlib
import io
import itertools
import multiprocessing
import os
import signal
import threading
import time
import warnings

import numpy as np

import slim_stream as slim
from harness import main
from support import Case, random_pairs

LARGE = np.random.default_rng(5).integers(0, 1 << 20, (2, 6_000_000), np.int32)


def spilled_digest():
    return slim.load(LARGE[:, :3_000_000], weights=LARGE[0, :3_000_000], memory="64M").digest


class Manners(Case):
    def test_ctrl_c_stops_the_work_and_clears_scratch_space(self):
        seen = []

        def interrupt(progress):
            if not seen and progress.done > 5 * LARGE.shape[1]:
                seen.extend(self.listing())
                os.kill(os.getpid(), signal.SIGINT)
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        threads = threading.active_count()
        with self.assertRaises(KeyboardInterrupt):
            slim.load(itertools.repeat(LARGE), memory="64M", progress=interrupt)
        self.assertEqual((len(seen), self.listing(), threading.active_count()), (1, [], threads))
        self.assertEqual(slim.load([(1, 2)]).edges, 1)

    def test_python_runs_on_during_the_work(self):
        # The caller's thread reports progress, which it could not while the worker held the GIL.
        phases = []
        graph = slim.load(LARGE, memory="64M")
        slim.run("pagerank", graph, iterations=100, threads=1, progress=phases.append)
        self.assertGreater(len(phases), 1)

    def test_several_threads_may_use_one_graph(self):
        graph, digests = slim.load(random_pairs(6)), []
        threads = [threading.Thread(target=lambda: digests.append(slim.compress(graph, 0.5).digest))
                   for _ in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        self.assertEqual(digests, [slim.compress(graph, 0.5).digest] * 4)

    def test_long_work_shows_progress_only_where_it_is_wanted(self):
        def slowly():
            for _ in range(4):
                time.sleep(0.4)
                yield LARGE[:, :1000]
        for progress, pattern in [(True, r"\rreading: [\d,]+ edges"), (None, "^$")]:
            with contextlib.redirect_stderr(io.StringIO()) as shown:
                slim.load(slowly(), progress=progress)
            self.assertRegex(shown.getvalue(), pattern)

    def test_a_notice_is_a_warning_from_the_callers_line(self):
        with self.assertWarnsRegex(slim.Notice, "merged 1 repeated") as caught:
            slim.load([(1, 2), (2, 1)])
        self.assertEqual(caught.filename, __file__)
        warnings.simplefilter("error", slim.Notice)
        self.assertRaises(slim.Notice, slim.load, [(1, 2), (2, 1)])
        self.assertEqual(self.listing(), [])

    def test_scratch_space_goes_with_the_graph(self):
        with slim.load(random_pairs(6)) as graph:
            half_read = graph.batches(10)
            next(half_read)
            del half_read
            self.assertEqual(len(self.listing()), 1)
        self.assertEqual(self.listing(), [])
        self.assertRaisesRegex(slim.UsageError, "closed", graph.to_numpy)
        self.python("""
            import slim_stream as slim
            graph = slim.load([(n, n + 1) for n in range(1000)])
            half_read = graph.batches(10)
            next(half_read)
        """)
        self.assertEqual(self.listing(), [])

    def test_a_forked_child_works_and_leaves_its_parents_graph_alone(self):
        digest, graph = spilled_digest(), slim.load(random_pairs(6))

        def child():
            graph.close()
            assert spilled_digest() == digest
        process = multiprocessing.get_context("fork").Process(target=child)
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()
        self.addCleanup(process.kill)
        process.join(30)
        self.assertEqual(process.exitcode, 0)
        self.assertEqual(graph.to_numpy().shape[1], graph.edges)

    def test_it_needs_only_numpy_and_touches_neither_signals_nor_output(self):
        printed = self.python("""
            import os, sys, threading, warnings
            import numpy
            sys.modules.update(dict.fromkeys(["pyarrow", "scipy", "torch", "networkx", "igraph"]))
            import pandas
            threading.Thread().start()  # The C library takes a signal for threads.

            def state():
                signals = [line for line in open("/proc/self/status")
                           if line.startswith(("SigCgt", "SigIgn", "SigBlk"))]
                return signals, sys.stdout, sys.stderr, os.fstat(1).st_ino, os.fstat(2).st_ino
            before = state()
            import slim_stream as slim
            warnings.simplefilter("ignore")
            os.dup2(1, 2)
            before = (*before[:4], before[3])
            pairs = numpy.random.default_rng(1).integers(0, 50_000, (3_000_000, 2))
            graph = slim.load(pandas.DataFrame(pairs), weights_are="lengths", memory="64M")
            slim.check(graph, slim.compress(graph, keep=0.5))
            assert state() == before, (state(), before)
            try:
                graph.to_scipy()
            except ImportError as error:
                print(error)
        """)
        self.assertEqual(printed, "to_scipy needs scipy; install it with pip or conda\n")


if __name__ == "__main__":
    main()
