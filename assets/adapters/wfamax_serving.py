"""What all adapters share: their command line, and the protocol that wfamax speaks."""

import argparse
import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from typing import NoReturn, TextIO

Word = list[str]


def refuse(reason: str) -> NoReturn:
    """Ends the adapter with a message, which wfamax shows to the user."""
    sys.exit(f"error: {reason}")


def new_parser(description: str | None) -> argparse.ArgumentParser:
    """Returns a parser whose help is `description` and the options. Each option must take one value or be a switch."""
    return argparse.ArgumentParser(
        usage=argparse.SUPPRESS,
        description=description,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )


def parse(parser: argparse.ArgumentParser, leading: Sequence[str]) -> tuple[argparse.Namespace, list[str], list[str]]:
    """Returns the options, the arguments that `leading` names, and the symbols that follow them.

    A symbol may look like a short option, as `-x` does, so argparse is shown only the long options.
    """
    options: list[str] = []
    plain: list[str] = []
    arguments = iter(sys.argv[1:])
    for argument in arguments:
        if not re.match("--[a-z]", argument):
            plain.append(argument)
        elif "=" in argument or argument == "--help" or parser.get_default(argument[2:].replace("-", "_")) is False:
            options.append(argument)
        elif (value := next(arguments, None)) is not None:
            options.append(f"{argument}={value}")
        else:
            refuse(f"{argument} needs a value")
    parsed = parser.parse_args(options)
    if len(plain) < len(leading):
        refuse(f"the first arguments must be {' '.join(leading)}; --help explains them")
    return parsed, plain[: len(leading)], plain[len(leading) :]


def reserve_output() -> TextIO:
    """Returns standard output, and sends to standard error whatever else is printed from now on, also by C code."""
    output = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return output


def serve(output: TextIO, alphabet: Sequence[str], weigh: Callable[[list[Word]], list[float]]) -> None:
    """Greets wfamax on `output`, and answers its requests until standard input ends."""
    print(json.dumps({"alphabet": list(alphabet)}), file=output, flush=True)
    for line in sys.stdin:
        print(json.dumps(weigh(json.loads(line))), file=output, flush=True)
