"""Makes the wheel, for pip (PEP 517) or from what scripts/pack.sh has built: wheel_backend.py PREFIX FOLDER"""

import base64
import hashlib
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

METADATA = """\
Metadata-Version: 2.1
Name: terapart
Version: {version}
Summary: Balanced graph partitioning: splits a graph into k blocks of equal weight, cutting few edges.
License: MIT
Requires-Python: >=3.10
Requires-Dist: numpy>=1.23
Description-Content-Type: text/markdown

"""

# From the header of an ELF file.
MACHINE_AT = 18
MACHINES = {62: "x86_64", 183: "aarch64"}


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """Compiles with the .NET SDK. pip may use its wheel on other machines, so it has the builds of a release."""
    with tempfile.TemporaryDirectory() as prefix:
        subprocess.run(["bash", ROOT / "scripts" / "install.sh", "--release", prefix], check=True)
        return write_wheel(Path(prefix), Path(wheel_directory))


def write_wheel(prefix: Path, folder: Path) -> str:
    # A wheel cannot hold links, so it goes without the folder that stands in for METIS.
    portable_builds = sorted(path for path in prefix.glob("lib/terapart/*") if path.is_file())
    binaries = [prefix / "bin/terapart", prefix / "lib/libterapart.so.0", *portable_builds]
    version = _version()
    tag = f"py3-none-{_platform(binaries)}"
    info = f"terapart-{version}.dist-info"

    package = ROOT / "src/python/terapart"
    files = {f"terapart/{path.name}": path.read_bytes() for path in sorted(package.glob("*.*")) if path.is_file()}
    files |= {f"terapart/_native/{path.relative_to(prefix)}": path.read_bytes() for path in binaries}
    for name in ("LICENSE", "NOTICES.md", "THIRD-PARTY-NOTICES.TXT"):
        files[f"{info}/licenses/{name}"] = (prefix / "share/doc/terapart" / name).read_bytes()
    files[f"{info}/METADATA"] = METADATA.format(version=version).encode() + (ROOT / "docs/python.md").read_bytes()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: terapart\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\nterapart = terapart.__main__:main\n"
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel_name = f"terapart-{version}-{tag}.whl"
    with zipfile.ZipFile(folder / wheel_name, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if "/_native/" in name else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel_name


def _version() -> str:
    """What follows a hyphen in .NET follows a plus sign in Python."""
    version: str = re.findall("<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text())[0]
    return version.replace("-", "+", 1).replace("-", ".")


def _platform(binaries: list[Path]) -> str:
    contents = [path.read_bytes() for path in binaries]
    glibc = max(int(minor) for content in contents for minor in re.findall(rb"GLIBC_2\.(\d+)", content))
    return f"manylinux_2_{glibc}_{MACHINES[contents[0][MACHINE_AT]]}"


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()


if __name__ == "__main__":
    write_wheel(Path(sys.argv[1]), Path(sys.argv[2]))
