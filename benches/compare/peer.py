"""Runs astcenc or etcpak for the benchmark, on one thread: `peer.py NAME WIDTH HEIGHT`.

It reads RGBA8 texels once, and then answers each further byte with their blocks.
"""

import sys
from collections.abc import Callable

import astc_encoder as astc
import etcpak


def astcenc(texels: bytes, width: int, height: int) -> Callable[[], bytes]:
    config = astc.ASTCConfig(astc.ASTCProfile.LDR, 4, 4, 1, astc.ASTCQualityPreset.FASTEST)
    context = astc.ASTCContext(config, 1)
    image = astc.ASTCImage(astc.ASTCType.U8, width, height, data=texels)
    return lambda: context.compress(image, astc.ASTCSwizzle())


def etc2(texels: bytes, width: int, height: int) -> Callable[[], bytes]:
    return lambda: etcpak.compress_etc2_rgba(texels, width, height)


def main(name: str, width: int, height: int) -> None:
    texels = sys.stdin.buffer.read(4 * width * height)
    encode = (etc2 if name == "etcpak" else astcenc)(texels, width, height)
    while sys.stdin.buffer.read(1):
        sys.stdout.buffer.write(encode())
        sys.stdout.buffer.flush()


main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
