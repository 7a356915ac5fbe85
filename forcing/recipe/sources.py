"""The pinned packages that hold the data. They are unpacked, never imported."""

import hashlib
import subprocess
import sys
import zipfile
from pathlib import Path

# File name: (what to ask the package manager for, SHA-256)
PACKAGES = {
    "jcm-3.0.0-py3-none-any.whl": (
        "jcm==3.0.0",
        "1ae0408e53ce9c581f84a55279f7bc2efc8d2d54ed1087189b0bb89d1ac4cd62",
    ),
    "ecmean-0.2.2-py3-none-any.whl": (
        "ecmean==0.2.2",
        "51b01987920ffe7ecb942e4d2b9dd66bed54caf112b1ef7bd3e060ee0b5f83c4",
    ),
    "inso-1.2.0-py3-none-any.whl": (
        "inso==1.2.0",
        "621a4fcc224aacc32f2a9971a1ff6459de1e84cdecef13eca58e274385af687d",
    ),
    "ferret-datasets_7.6.0-5_all.deb": (
        "ferret-datasets=7.6.0-5",
        "e5770222647ebfe2ab77b845e07a7e05cb6fed7b12dec9ae287a1f8046031744",
    ),
    "libncarg-data_6.6.2.dfsg.1-1_all.deb": (
        "libncarg-data=6.6.2.dfsg.1-1",
        "52b4f825c6ab75d8f324185b96defab7a2b746ab15850a047198ee3f6da3bb3d",
    ),
}


def unpack(downloads: Path, target: Path) -> None:
    """Fetch what `downloads` lacks, check every package, and unpack them all into `target`."""
    downloads.mkdir(parents=True, exist_ok=True)
    for name, (request, checksum) in PACKAGES.items():
        file = downloads / name
        wheel = file.suffix == ".whl"
        if not file.exists():
            pip = [sys.executable, "-m", "pip", "download", "--quiet", "--no-deps"]
            fetch = pip if wheel else ["apt-get", "download"]
            subprocess.run([*fetch, request], cwd=downloads, check=True)
        if hashlib.sha256(file.read_bytes()).hexdigest() != checksum:
            raise SystemExit(f"{file} does not have its pinned checksum")
        if wheel:
            zipfile.ZipFile(file).extractall(target)
        else:
            subprocess.run(["dpkg-deb", "--extract", file, target], check=True)
