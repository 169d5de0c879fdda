"""Makes the wheel and the sdist, for pip (PEP 517) or from scripts/pack.sh's build: wheel_backend.py PREFIX FOLDER"""

import base64
import hashlib
import io
import re
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

METADATA = """\
Metadata-Version: 2.2
Name: terapart
Version: {version}
Summary: Balanced graph partitioning: splits a graph into k blocks of equal weight, cutting few edges.
License: MIT
Requires-Python: >=3.10
Requires-Dist: numpy>=1.23
Description-Content-Type: text/markdown

"""

ENTRY_POINTS = b"[console_scripts]\nterapart = terapart.__main__:main\n"

# What scripts/install.sh reads, and the folders in which builds leave their own files.
SOURCES = [
    ".editorconfig", "Directory.Build.props", "Directory.Packages.props", "LICENSE", "README.md", "pyproject.toml",
    "docs", "examples", "packaging", "scripts", "src",
]
BUILD_FOLDERS = {"bin", "obj", "__pycache__"}

# From the header of an ELF file.
MACHINE_AT = 18
MACHINES = {62: "x86_64", 183: "aarch64"}


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    """Without this, pip would compile while it says that it prepares metadata, and before it looks for NumPy."""
    info = Path(metadata_directory) / f"terapart-{_version()}.dist-info"
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    (info / "entry_points.txt").write_bytes(ENTRY_POINTS)
    return info.name


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    name = f"terapart-{_version()}"

    def as_source(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return None if Path(entry.name).name in BUILD_FOLDERS else entry

    with tarfile.open(Path(sdist_directory) / f"{name}.tar.gz", "w:gz") as sdist:
        for source in SOURCES:
            sdist.add(ROOT / source, f"{name}/{source}", filter=as_source)
        metadata = _metadata()
        entry = tarfile.TarInfo(f"{name}/PKG-INFO")
        entry.size = len(metadata)
        sdist.addfile(entry, io.BytesIO(metadata))
    return f"{name}.tar.gz"


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    """Compiles with the .NET SDK. pip may use its wheel on other machines, so it has the builds of a release."""
    with tempfile.TemporaryDirectory() as prefix:
        _compile(prefix)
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
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: terapart\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/entry_points.txt"] = ENTRY_POINTS
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel_name = f"terapart-{version}-{tag}.whl"
    with zipfile.ZipFile(folder / wheel_name, "w") as wheel:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if "/_native/" in name else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel_name


def _compile(prefix: str) -> None:
    _tell_user("building from source with the .NET SDK takes some minutes; the wheel of a release needs no compiling")
    command = ["bash", str(ROOT / "scripts" / "install.sh"), "--release", prefix]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as build:
        for line in build.stderr or []:
            if line.startswith("compiling "):
                _tell_user(line.rstrip())
            else:
                print(line, end="", file=sys.stderr, flush=True)
    if build.returncode != 0:
        sys.exit("terapart: the build failed for the reason above")


def _tell_user(step: str) -> None:
    """pip hides a backend's output unless it fails or has -v, so this goes to the terminal if there is one."""
    try:
        with open("/dev/tty", "w") as terminal:
            # pip's spinner has left the cursor in the middle of a line.
            print(f"\n  terapart: {step} ... ", end="", file=terminal)
    except OSError:
        print(f"terapart: {step}", file=sys.stderr, flush=True)


def _metadata() -> bytes:
    return METADATA.format(version=_version()).encode() + (ROOT / "docs/python.md").read_bytes()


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
    build_sdist(sys.argv[2])
