"""Reads a text file of bounded size, in whichever encoding it was saved."""

from pathlib import Path

from relia_cli.problem.spelling import Unreadable, decode


def read_text_file(path: Path, most_bytes: int) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise Unreadable(
            f"The file cannot be read: {reason}.", "Check its name and its permissions."
        ) from None
    if len(content) > most_bytes:
        raise Unreadable("The file is too large.", f"The limit is {most_bytes / 1e6:g} MB.")
    return decode(content)
