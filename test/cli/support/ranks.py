"""Runs the programs as MPI ranks on this machine, over shared memory and loopback."""
import os
import shutil
import subprocess
import unittest

MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", "none",
          "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo",
          "--mca", "odls_base_sigkill_timeout", "0"]

# CTest says in SLIM_WITH_MPI how the programs were built.
needs_mpi = unittest.skipUnless(os.environ.get("SLIM_WITH_MPI") != "OFF" and shutil.which("mpirun"),
                                "this needs Open MPI, and a build with it")


def run_ranks(case, commands, code=0):
    """Runs a rank for each command, in the folder of the case, and checks the exit code."""
    words = [str(word) for command in commands for word in [":", "-n", 1, *command]]
    environment = dict(os.environ, LSAN_OPTIONS="detect_leaks=0")  # Open MPI frees little at exit.
    done = subprocess.run([*MPIRUN, *words[1:]], cwd=case.dir, capture_output=True, text=True,
                          timeout=600, stdin=subprocess.DEVNULL, env=environment)
    case.assertEqual(done.returncode, code, done.stderr)
    return done
