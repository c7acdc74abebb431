"""The zip around a project: named parts, and a manifest of their hashes. Nothing is ever unpacked to disk."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from engine.core.errors import InputError
from engine.core.version import VERSION
from engine.core.writing import write_atomically

FORMAT = "fractile-project"
FORMAT_VERSION = 2
MANIFEST = "manifest.json"

PART_NAME = re.compile(r"([a-z]+/)?[a-z0-9-]+\.(json|csv)")
MOST_PARTS = 50_000
MOST_BYTES = 4 * 2**30
MOST_MANIFEST_BYTES = 8 * 2**20
# Prices pack about threefold. An archive that swells far more than that was made to exhaust the memory.
MOST_SWELLING = 50
FREE_BYTES = 32 * 2**20


class Damaged(ValueError):
    """Why an archive cannot be read, as the end of a sentence."""


@dataclass(frozen=True)
class Archive:
    parts: Mapping[str, bytes]
    altered: tuple[str, ...]  # Parts that are not as the manifest says: changed, missing or added.
    seal: str  # The SHA-256 of the manifest, which stands for every part.


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def json_bytes(value: object) -> bytes:
    # A lone surrogate, from a file name in a foreign encoding, becomes the JSON escape of itself.
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False).encode(errors="backslashreplace") + b"\n"


def refusal(path: str | Path, reason: object) -> InputError:
    return InputError(f"{path} is damaged or is not a Fractile project: {reason}. Use another copy of it.")


def write_archive(parts: Mapping[str, bytes], path: str | Path) -> None:
    hashes = {name: sha256(content) for name, content in parts.items()}
    manifest = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": VERSION, "parts": hashes}
    parts = {MANIFEST: json_bytes(manifest), **parts}
    size = sum(map(len, parts.values()))
    if size > MOST_BYTES or len(parts) > MOST_PARTS:
        raise InputError(f"{path} would be too large to open again, so it was left as it was. Start a new project.")
    packed = _pack(parts, zipfile.ZIP_DEFLATED)
    write_atomically(path, _pack(parts, zipfile.ZIP_STORED) if _swells(size, len(packed)) else packed)


def read_archive(path: str | Path) -> Archive:
    try:
        with zipfile.ZipFile(path) as archive:
            _check_members(archive.infolist(), Path(path).stat().st_size)
            manifest = _read_member(archive, archive.getinfo(MANIFEST))
            hashes = _listed_hashes(manifest, path)
            members = [member for member in archive.infolist() if not member.is_dir() and member.filename != MANIFEST]
            _check_names(members)
            parts = {member.filename: _read_member(archive, member) for member in members}
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as fault:
        raise InputError(f"{path} cannot be read: {fault.strerror or fault}.") from None
    except Damaged as fault:
        raise refusal(path, fault) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError):
        raise refusal(path, "it is cut short or corrupted") from None
    found = {name: sha256(content) for name, content in parts.items()}
    altered = sorted(name for name in found.keys() | hashes.keys() if found.get(name) != hashes.get(name))
    return Archive(parts, tuple(altered), sha256(manifest))


def _pack(parts: Mapping[str, bytes], compression: int) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, compression, compresslevel=1)
    return buffer.getvalue()


def _swells(unpacked: int, packed: int) -> bool:
    return unpacked > FREE_BYTES + MOST_SWELLING * packed


def _check_members(members: list[zipfile.ZipInfo], packed: int) -> None:
    sizes = {member.filename: member.file_size for member in members}
    if MANIFEST not in sizes:
        raise Damaged(f"it has no {MANIFEST}")
    if len(sizes) < len(members):
        raise Damaged("two of its parts have the same name")
    total = sum(sizes.values())
    if len(sizes) > MOST_PARTS or total > MOST_BYTES or sizes[MANIFEST] > MOST_MANIFEST_BYTES or _swells(total, packed):
        raise Damaged("it would unpack to far more than a project of its size holds")
    if any(m.flag_bits & 1 or m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise Damaged("a part is encrypted, or packed in a way that projects never are")


def _check_names(members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        if not PART_NAME.fullmatch(member.filename):
            raise Damaged(f"it holds {member.filename!r:.80}, which is no part of a project")


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as stream:
        # Asking for the declared size bounds what a header that lies can make the decompressor produce.
        return stream.read(member.file_size)


def _listed_hashes(content: bytes, path: str | Path) -> dict[str, str]:
    manifest = json.loads(content)
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT or type(manifest.get("version")) is not int:
        raise Damaged("its manifest is of some other kind")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} is in version {manifest['version']} of the project format. Fractile {VERSION} reads up to "
            f"version {FORMAT_VERSION}. Open it with a newer release."
        )
    if not isinstance(manifest.get("parts"), dict):
        raise Damaged("its manifest lists no parts")
    return manifest["parts"]
