"""Find patterns of travel in a log of smart-card taps."""

from argparse import ArgumentParser, Namespace


def add_arguments(command: ArgumentParser) -> None:
    text = "a table of card, time, and optionally stop and coordinates"
    command.add_argument("taps", nargs="?", metavar="TAPS", help=text)


def named_settings(arguments: Namespace) -> dict[str, object]:
    return {"taps": arguments.taps}
