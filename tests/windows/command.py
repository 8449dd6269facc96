"""The Windows command as its users run it: `command.py FOLDER LAUNCHER...`.

FOLDER holds mipchain.exe, and is where the launcher starts a Windows program.
"""

import random
import shutil
import struct
import subprocess
import sys
import zlib
from pathlib import Path

folder, launcher = Path(sys.argv[1]) / "trial", sys.argv[2:]


def write_png(name, width, height):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    noise = random.Random(width)
    rows = b"".join(b"\0" + noise.randbytes(3 * width) for _ in range(height))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0))
    body = chunk(b"IDAT", zlib.compress(rows, 1)) + chunk(b"IEND", b"")
    (folder / name).write_bytes(b"\x89PNG\r\n\x1a\n" + header + body)


def levels(name):
    data = (folder / name).read_bytes()
    (count,) = struct.unpack_from("<I", data, 40)
    places = (struct.unpack_from("<QQ", data, 80 + 24 * level) for level in range(count))
    return [data[start : start + length] for start, length in places]


def run(arguments, status=0, program="..\\mipchain.exe"):
    """A batch file passes the line on as it was typed, which a launcher would not."""
    (folder / "line.bat").write_text(f"@cd trial\r\n@{program} {arguments}\r\n@exit %errorlevel%\r\n")
    command = [*launcher, "cmd", "/c", "trial\\line.bat"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status, f"{arguments}: {done.returncode}\n{done.stdout}{done.stderr}"
    return done.stderr


def the_gpu_matches_the_cpu():
    for name, flags in [("large", "--linear"), ("large", "--srgb"), ("small", "--linear --filter max")]:
        for device in ["gpu", "cpu"]:
            run(f"generate {name}.png {flags} --device {device} -o {device}.ktx2")
        pairs = list(zip(levels("gpu.ktx2"), levels("cpu.ktx2"), strict=True))
        worst = max(abs(a - b) for gpu, cpu in pairs for a, b in zip(gpu, cpu, strict=True))
        print(f"{name}.png {flags}: {len(pairs)} levels, within {worst} codes")
        assert worst <= 2 and len(pairs) >= 10


def a_miscompiled_shader_is_caught():
    """A copy of the command gets a right `even_bits` in the form that FXC miscompiles."""
    sound = b"return i32((index & 1u) | ((index >> 1u) & 2u) | ((index >> 2u) & 4u) | ((index >> 3u) & 8u));"
    folded = b"let p = (index & 17u) | ((index >> 1u) & 34u); return i32((p & 3u) | ((p >> 2u) & 12u));"
    program = (folder.parent / "mipchain.exe").read_bytes()
    assert sound in program
    (folder.parent / "folded.exe").write_bytes(program.replace(sound, folded.ljust(len(sound))))
    job, program = "generate large.png --linear", "..\\folded.exe"
    assert "differs from the CPU" in run(f"{job} --device gpu -o never.ktx2", 1, program)
    assert not (folder / "never.ktx2").exists()
    assert "GPU" not in run(f"{job} -o auto.ktx2", 0, program)
    run(f"{job} --device cpu -o cpu.ktx2")
    assert levels("auto.ktx2") == levels("cpu.ktx2")


def wildcards_expand_and_a_quote_closes_after_a_backslash():
    run('generate *.PNG -o "out dir\\" --levels 3 --device cpu')
    assert [len(levels(f"out dir/{name}.ktx2")) for name in ["large", "small"]] == [3, 3]
    assert "no file matches" in run("generate *.jpg -o out", 1)


shutil.rmtree(folder, ignore_errors=True)
folder.mkdir()
write_png("large.png", 1920, 1080)
write_png("small.png", 800, 600)
tests = [the_gpu_matches_the_cpu, a_miscompiled_shader_is_caught, wildcards_expand_and_a_quote_closes_after_a_backslash]
for test in tests:
    test()
print(f"{len(tests)} passed, 0 failed")
