"""Checks each DDS file in a folder with OpenImageIO, against the facts and texels beside it."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import OpenImageIO as oiio


# OpenImageIO's DDS reader has no signed, float or 64-bit texels, and few two-channel ones.
UNKNOWN = re.compile(r"snorm|^r.*float|^rg8unorm|^rgba16unorm|^(r8|rg16)unorm_.*D3")
# It knows these two only by their masks, and does not swap those of 10:10:10:2 as D3DX did.
OTHER_HEADER = re.compile(r"^(r8|rg16)unorm_.*\.dds|^rgb10a2unorm_.*\.legacy")


def check(path: Path) -> None:
    facts = json.loads(path.with_suffix(".json").read_text())
    expected = np.fromfile(path.with_suffix(".floats"), dtype="<f4").reshape(-1, 4)
    kind = path.stem.split("_")[1]
    # It gives a cube's smaller levels the wrong size, and reads only one slice of some volumes.
    is_one_slice = kind == "D3" and path.name.startswith(("bc", "rgba8"))
    levels = 1 if "Cube" in kind or is_one_slice else facts["levels"]
    file = oiio.ImageInput.open(str(path))
    assert file, f"{path.name}: {oiio.geterror()}"
    for level in range(levels):
        width, height, depth = (max(side >> level, 1) for side in facts["size"])
        stored = depth if kind == "D3" else facts["size"][2]
        texels, expected = np.split(expected, [width * height * stored])
        found = file.read_image(0, level, 0, 4, "float")
        assert found is not None, f"{path.name}: {file.geterror()}"
        # Of an array it reads the first element. A cube's faces come one below another.
        found = found.reshape(-1, found.shape[-1])
        assert len(found) == width * height * {"D3": depth, "Cube": 6, "CubeArray": 6}.get(kind, 1)
        found = found[: width * height] if is_one_slice else found
        error = np.abs(found - texels[: len(found), : found.shape[1]]).max()
        assert error <= 1.5 / 255, f"{path.name}: level {level} is {error} off"


def main() -> None:
    paths = sorted(path for path in Path(sys.argv[1]).iterdir() if path.suffix in (".dds", ".legacy"))
    paths = [path for path in paths if not (UNKNOWN.search(path.name) or OTHER_HEADER.search(path.name))]
    assert paths
    for path in paths:
        check(path)
    print(f"OpenImageIO read {len(paths)} files")


main()
