"""Reading and writing whole files, with faults in the user's terms."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from engine.decoding import decode
from engine.errors import InputError


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            large = os.fstat(file.fileno()).st_size > most
            content = b"" if large else file.read(most + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if large or len(content) > most:
        raise InputError(
            f"{path.name} is larger than the {most / 1e6:g} MB that EpiFit reads of this kind of "
            "file. Keep only the part that you need."
        )
    return content


def read_text(path: Path, most: int) -> str:
    return decode(read_bytes(path, most), path.name)[0]


def unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(f"There is no file {path}. Check its name and folder.")
    return InputError(f"{path} cannot be read: {_reason(error)}. Choose a file that you can open.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a sibling to write. It takes the file's place only once it is whole and on disk."""
    target = Path(os.path.realpath(path))
    sibling = target.with_name(f".epifit-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        sibling.touch(exist_ok=False)
        yield sibling
        with sibling.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            with suppress(OSError):  # some drives keep no permissions
                shutil.copymode(target, sibling)
        sibling.replace(target)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {_reason(error)}. Any earlier file is unchanged. "
            "Choose another folder or name."
        ) from None
    finally:
        with suppress(OSError):
            sibling.unlink(missing_ok=True)


def write_file(path: Path, content: bytes | memoryview | str) -> None:
    with replacing(path) as sibling:
        sibling.write_bytes(content.encode() if isinstance(content, str) else content)


def _reason(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno else str(error)).lower()
