"""Folders in which a live database is not safe: on a network, or under a program that syncs them."""

import os
import re
from pathlib import PurePath

import psutil

_NETWORK_FILE_SYSTEMS = {
    "nfs",
    "nfs4",
    "cifs",
    "smbfs",
    "smb3",
    "afpfs",
    "webdav",
    "davfs",
    "fuse.sshfs",
    "fuse.rclone",
}
_SYNCED_FOLDER = re.compile(
    r"(OneDrive|Dropbox|Google ?Drive|iCloud ?Drive|Nextcloud|ownCloud|SharePoint)([ -].*)?"
    r"|My Drive|Shared drives|(?-i:Box)|Box Sync|Mobile Documents|CloudStorage",
    re.IGNORECASE,
)


def _is_on_network(path: PurePath) -> bool:
    """On Windows, a mapped drive resolves to its UNC path."""
    if path.drive.startswith("\\\\") and not path.drive.endswith(":"):  # a long local path begins \\?\C:
        return True
    mounts = [mount for mount in psutil.disk_partitions(all=True) if path.is_relative_to(mount.mountpoint)]
    if not mounts:
        return False
    innermost = max(mounts, key=lambda mount: len(mount.mountpoint))
    return innermost.fstype in _NETWORK_FILE_SYSTEMS or "remote" in innermost.opts.split(",")


def _syncing_program(path: PurePath) -> str | None:
    for folder in path.parent.parts:
        if _SYNCED_FOLDER.fullmatch(folder):
            return folder
    for variable in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer"):
        if os.environ.get(variable) and path.is_relative_to(os.environ[variable]):
            return "OneDrive"
    return None


def folder_warning(path: PurePath) -> str | None:
    """A warning, if the database at this resolved path could be damaged there."""
    advice = "Keep it on a local disk, and share copies made with `claybase backup FILE`."
    if _is_on_network(path):
        return f"Warning: {path} is in a network folder, where use from two computers can damage it. {advice}"
    program = _syncing_program(path)
    if program:
        return f"Warning: {path} seems to be in a synced folder ({program}), which may copy it half written. {advice}"
    return None
