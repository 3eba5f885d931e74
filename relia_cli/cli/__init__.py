"""The `relia` command: arguments in, exit status out."""

import sys
from typing import NoReturn


def main() -> NoReturn:
    # Everything is imported inside the `try`, so that Ctrl-C during start-up is clean too.
    try:
        from relia_cli.cli.process import prepare_process

        prepare_process()
        from relia_cli.cli.app import invoke

        sys.exit(invoke(sys.argv[1:]))
    except KeyboardInterrupt as stop:
        print("\nInterrupted. No earlier result was lost.", file=sys.stderr)
        sys.exit(128 + stop.args[0] if stop.args else 130)  # SIGTERM arrives with its number
