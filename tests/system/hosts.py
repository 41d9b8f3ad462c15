"""Command lines for the real hosts, which `make test` unpacks under build/hosts."""

import getpass
import socket

from harness import HOSTS, PATIENCE, wait_until


def free_tcp_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def lcdd_command(folder, port, driver, **driver_options):
    """Returns the command that runs LCDd on a port, and the TCP port on which it will listen."""
    tcp_port = free_tcp_port()
    config = folder / "LCDd.conf"
    config.write_text(
        f"[server]\nDriverPath={HOSTS}/drivers/\nDriver={driver}\nBind=127.0.0.1\nPort={tcp_port}\n"
        f"User={getpass.getuser()}\nForeground=yes\nReportToSyslog=no\nHeartbeat=off\n"
        "[menu]\nMenuKey=Escape\nEnterKey=Enter\nUpKey=Up\nDownKey=Down\n"
        "LeftKey=Left\nRightKey=Right\n"
        f"[{driver}]\nDevice={port}\n"
        + "".join(f"{name}={value}\n" for name, value in driver_options.items())
    )
    return [str(HOSTS / "bin/LCDd"), "-f", "-c", str(config)], tcp_port


def lcdd_client(tcp_port, *commands):
    """Connects to LCDd and gives it commands. Its screens last while the result is open."""
    def connect():
        try:
            return socket.create_connection(("127.0.0.1", tcp_port), PATIENCE)
        except ConnectionRefusedError:
            return None

    with wait_until(connect, "LCDd to listen") as connection:
        client = connection.makefile("rw")
    for command in ("hello", *commands):
        client.write(command + "\n")
        client.flush()
        while (answer := client.readline()).startswith(("listen", "ignore")):
            pass
        assert answer.startswith(("success", "connect")), f"{command}: {answer}"
    return client


def lcd4linux_command(folder, port, model, text, percent):
    """lcd4linux with a line of text, and a bar across the second row."""
    columns = {"632": 16, "634": 20}[model]
    config = folder / "lcd4linux.conf"
    config.write_text(f"""
Display lcd {{
    Driver 'Crystalfontz'
    Model '{model}'
    Port '{port}'
    Speed 9600
}}
Widget words {{
    class 'Text'
    expression '{text}'
    width {columns}
    update 200
}}
Widget bar {{
    class 'Bar'
    expression {percent}
    min 0
    max 100
    length {columns}
    direction 'E'
    update 200
}}
Layout screen {{
    Row1 {{
        Col1 'words'
    }}
    Row2 {{
        Col1 'bar'
    }}
}}
Display 'lcd'
Layout 'screen'
""")
    config.chmod(0o600)  # it refuses a file that others can read
    return [str(HOSTS / "bin/lcd4linux"), "-F", "-q", "-f", str(config)]
