"""The `urbanpv` command: argument parsing and printing only. Each module adds its own commands."""

import argparse
import atexit
import gc
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from urbanpv_core.errors import InputError
from urbanpv_core.version import VERSION


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="urbanpv", description="A solar cadastre: what panels would save on each roof.")
    parser.add_argument("--version", action="version", version=f"urbanpv {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in pkgutil.iter_modules(__path__):
        if module.name not in ("common", "filters"):
            import_module(f"{__name__}.{module.name}").add_commands(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # Most objects are the libraries' own and live to the end, so collecting them, or at exit, only costs time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    arguments = make_parser().parse_args(argv)
    try:
        code = int(arguments.act(arguments) or 0)
        sys.stdout.flush()
        return code
    except InputError as error:
        print(f"urbanpv: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Whoever was reading, such as `head`, has had enough. Python would complain again as it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
