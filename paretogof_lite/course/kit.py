"""What lets a student start alone: a README, a start script and the package as a wheel."""

from ..publishing.wheel import WHEEL_NAME, pack_wheel
from . import TEXTS


def student_kit() -> dict[str, bytes]:
    kit = {WHEEL_NAME: pack_wheel()}
    for name in ("README.md", "start.py"):
        kit[name] = (TEXTS / name).read_bytes().replace(b"WHEEL_NAME", WHEEL_NAME.encode())
    return kit
