"""The commands that concern the raw files: fetch, status and summarize."""

import argparse

from .._paths import SOURCES, SUMMARIES, data_folder
from .terminal import tell


def fetch(args: argparse.Namespace) -> int:
    """Download the raw files."""
    from ..surveys._downloads.fetch import fetch

    folder = data_folder(args.data, must_exist=False)
    failures = fetch(args.manifest, folder, args.source, args.wave, tell, copies=args.copies)
    for failure in failures:
        tell(f"Could not fetch {failure}")
    return 1 if failures else 0


def status(args: argparse.Namespace) -> int:
    """List the data at hand."""
    from ..surveys._downloads.damage import damage_warnings
    from ..surveys._downloads.inventory import inventory

    folder = data_folder(args.data)
    print(f"Data folder: {folder}\n\n{'Data':<24}{'Level':<12}{'Reference run':<15}Advice")
    for each in inventory(SOURCES, folder):
        print(f"{each.name:<24}{each.level:<12}{each.reference:<15}{each.advice}".rstrip())
    for warning in damage_warnings(folder):
        tell(warning)
    return 0


def summarize(args: argparse.Namespace) -> int:
    """Rebuild the shipped summaries."""
    from ..surveys._known.rebuild import rebuild_summaries

    rebuild_summaries(data_folder(args.data), SUMMARIES, tell)
    return 0
