"""A host that forks and exits, as LCDd does, leaves its daemon running for the script."""

from harness import PATIENCE, is_running, run
from hosts import lcdd_command

# It writes to the port once the script has made the file `go`.
DAEMON = ("start sh -c '(until test -e go; do sleep 0.01; done; printf alive > {port};"
          " exec sleep 600) & echo $! > pid; exit %d'\n")


def run_script(folder, text, status=0):
    (folder / "a.lcdtest").write_text(text)
    return run("test", "--timeout", f"{PATIENCE}s", "a.lcdtest", cwd=folder, status=status).out


def test_a_daemon_outlives_wait_exit_and_ends_with_the_script(tmp_path):
    run_script(tmp_path, "model cfa634\n" + DAEMON % 3 + "wait-exit 3\n"
               "start touch go\nwait-exit 0\nwait-text alive\n")
    assert not is_running(int((tmp_path / "pid").read_text()))


def test_stop_ends_a_daemon(tmp_path):
    run_script(tmp_path, "model cfa634\n" + DAEMON % 0 + "wait-exit 0\n"
               "start sh -c 'kill -0 $(cat pid)'\nwait-exit 0\nstop\n"
               "start sh -c 'kill -0 $(cat pid)'\nwait-exit 1\n")


def test_wait_exit_goes_on_to_the_host_that_was_started_before_the_daemon(tmp_path):
    run_script(tmp_path, "model cfa634\nstart sh -c 'exit 5'\n" + DAEMON % 0 +
               "wait-exit 0\nwait-exit 5\nstart touch go\nwait-text alive\n")


def test_too_many_daemons_fail_the_script(tmp_path):
    assert "daemons run at once; add stop" in run_script(
        tmp_path, "model cfa634\n" + "start sh -c 'sleep 600 &'\nwait-exit 0\n" * 40, status=1)


def test_lcdd_in_the_background_goes_on_drawing(tmp_path):
    port = "/dev/ttyMadeUp0"
    (program, _, _, config), _ = lcdd_command(tmp_path, port, "CFontz", Size="20x4", Speed=9600)
    settings = tmp_path / "LCDd.conf"
    settings.write_text(settings.read_text().replace("Foreground=yes", "Foreground=no"))
    run_script(tmp_path, f"model cfa634 --as {port}\nstart {program} -c {config}\nwait-exit 0\n"
               "power-cycle\nwait-text Clients\n")
