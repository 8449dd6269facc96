"""Runs a baseline from PyPI for the benchmark: `peer.py NAME WIDTH HEIGHT FORMAT`.

It reads level 0 once, and then answers each further byte with a result. astcenc and etcpak run on
one thread, and answer with their blocks. OpenCV uses every core, and answers with the last level.
"""

import sys
from collections.abc import Callable

# The NumPy type of a channel, the bytes of a channel, and the number of channels.
FORMATS: dict[str, tuple[str, int, int]] = {
    "rgba8unorm": ("uint8", 1, 4),
    "r16unorm": ("uint16", 2, 1),
    "rgba16unorm": ("uint16", 2, 4),
    "r32float": ("float32", 4, 1),
}


def astcenc(texels: bytes, width: int, height: int) -> Callable[[], bytes]:
    import astc_encoder as astc

    config = astc.ASTCConfig(astc.ASTCProfile.LDR, 4, 4, 1, astc.ASTCQualityPreset.FASTEST)
    context = astc.ASTCContext(config, 1)
    image = astc.ASTCImage(astc.ASTCType.U8, width, height, data=texels)
    return lambda: context.compress(image, astc.ASTCSwizzle())


def etc2(texels: bytes, width: int, height: int) -> Callable[[], bytes]:
    import etcpak

    return lambda: etcpak.compress_etc2_rgba(texels, width, height)


def opencv(texels: bytes, width: int, height: int, kind: str) -> Callable[[], bytes]:
    import cv2
    import numpy

    levels = [numpy.frombuffer(texels, kind).reshape(height, width, -1).copy()]
    while max(levels[-1].shape[:2]) > 1:
        rows, columns, channels = levels[-1].shape
        levels.append(numpy.zeros((max(rows // 2, 1), max(columns // 2, 1), channels), kind))

    def chain() -> bytes:
        for larger, smaller in zip(levels, levels[1:]):
            cv2.resize(larger, smaller.shape[1::-1], smaller, interpolation=cv2.INTER_AREA)
        return levels[-1].tobytes()

    return chain


def main(name: str, width: int, height: int, format_name: str) -> None:
    kind, channel_bytes, channels = FORMATS[format_name]
    texels = sys.stdin.buffer.read(channel_bytes * channels * width * height)
    if name == "OpenCV":
        run = opencv(texels, width, height, kind)
    else:
        run = (etc2 if name == "etcpak" else astcenc)(texels, width, height)
    while sys.stdin.buffer.read(1):
        sys.stdout.buffer.write(run())
        sys.stdout.buffer.flush()


main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4])
