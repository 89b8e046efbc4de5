"""Three test hosts for MPI, as network namespaces on a bridge.

`isolate` first moves the calling script into namespaces of its own. So the hosts can reach nothing
but each other, the machine's network and mounts stay as they are, and all goes with the script.
"""
import json
import os
import pathlib
import shlex
import shutil
import subprocess
import sys

NAMES = ["host0", "host1", "host2"]
NETWORK = "192.0.2"  # Reserved for examples.
UNSHARE = ["unshare", "--net", "--mount", "--pid", "--mount-proc", "--fork", "--kill-child"]

# Takes the place of ssh. Each host has its own name, and its own disk at $SLIM_HOSTS/scratch.
AGENT = """#!/bin/sh
host=$1
shift
exec ip netns exec "$host" unshare --uts --mount sh -ec '
  hostname "$0"
  mount --bind "$SLIM_HOSTS/$0" "$SLIM_HOSTS/scratch"
  exec sh -c "$*"' "$host" "$@"
"""


def isolate():
    """Starts the script anew inside the namespaces. Returns why not, or None once it is there."""
    if os.environ.get("SLIM_ISOLATED") == "yes" and os.getpid() == 1:
        return None
    for tool in ["mpirun", "ip", "unshare"]:
        if not shutil.which(tool):
            return f"{tool} is not installed"
    probe = "mount -t tmpfs run /run && ip link add type veth && ip link add type bridge"
    for command in [UNSHARE, [*UNSHARE, "--user", "--map-root-user"]]:
        if subprocess.run([*command, "sh", "-c", probe], capture_output=True).returncode == 0:
            os.environ["SLIM_ISOLATED"] = "yes"
            os.execvp(command[0], [*command, sys.executable, *sys.argv])
    return "this user cannot make network namespaces"


def run(command):
    subprocess.run(command.split(), check=True)


class Hosts:
    def __init__(self, folder):
        """Only after `isolate`. `folder` is empty, and takes the hosts' disks."""
        assert os.getpid() == 1
        self.folder = pathlib.Path(folder)
        self.scratch = self.folder / "scratch"
        self.scratch.mkdir()
        self.agent = self.folder / "agent"
        self.agent.write_text(AGENT)
        self.agent.chmod(0o755)
        addresses = {name: f"{NETWORK}.{10 + number}" for number, name in enumerate(NAMES)}
        table = "".join(f"{address} {name}\n" for name, address in addresses.items())
        for name, text in [("hosts", "127.0.0.1 localhost\n" + table),
                           ("nsswitch.conf", "passwd: files\ngroup: files\nhosts: files\n")]:
            (self.folder / name).write_text(text)
            run(f"mount --bind {self.folder / name} /etc/{name}")
        run("mount -t tmpfs run /run")
        run("ip link add switch up type bridge")
        for name, address in addresses.items():
            (self.folder / name).mkdir()
            run(f"ip netns add {name}")
            run(f"ip link add {name} up master switch type veth peer eth0 netns {name}")
            run(f"ip -n {name} address add {address}/24 dev eth0")
            run(f"ip -n {name} link set eth0 up")
            run(f"ip -n {name} link set lo up")
            # TCP gives up after 13 seconds and not 15 minutes; mpirun waits for that.
            subprocess.run(["ip", "netns", "exec", name, "sh", "-c",
                            "echo 5 > /proc/sys/net/ipv4/tcp_retries2"], check=True)

    def mpirun(self, commands, **options):
        """Starts mpirun on the first host, with one of the commands on each host."""
        words = ["mpirun", "--allow-run-as-root", "--bind-to", "none"]
        for name, value in {"plm_rsh_agent": self.agent, "plm_rsh_no_tree_spawn": 1, "pml": "ob1",
                            "routed": "direct", "btl": "self,tcp", "btl_tcp_if_include": "eth0",
                            "oob_tcp_if_include": "eth0", "rtc": "^hwloc"}.items():
            words += ["--mca", name, value]
        for name, command in zip(NAMES, commands):
            words += [":"] * (name != NAMES[0]) + ["--host", name, "-n", 1, *command]
        return subprocess.Popen([self.agent, NAMES[0], "exec", shlex.join(map(str, words))],
                                env=dict(os.environ, SLIM_HOSTS=str(self.folder),
                                         TMPDIR=str(self.scratch), LSAN_OPTIONS="detect_leaks=0"),
                                stdin=subprocess.DEVNULL, **options)

    def set_link(self, name, up):
        """Off the bridge, a host's packets vanish, and nothing tells it so."""
        run(f"ip link set {name} {'master switch' if up else 'nomaster'}")

    def processes(self, name):
        listed = subprocess.run(["ip", "netns", "pids", name], check=True, capture_output=True)
        return [int(number) for number in listed.stdout.split()]

    def bytes_sent(self):
        """By all hosts so far, with the headers of Ethernet, TCP and MPI."""
        links = json.loads(subprocess.run(["ip", "-json", "-stats", "link"], check=True,
                                          capture_output=True).stdout)
        return sum(link["stats64"]["rx"]["bytes"] for link in links if link["ifname"] in NAMES)

    def scratch_folders(self):
        return sorted(path for name in NAMES for path in (self.folder / name).glob(".slim-*"))
