"""Builds and packs all that a machine with a card needs to run the GPU tests and benchmarks."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from packing import ROOT, Contents, programs
from packing.archive import pack

LIMIT_BYTES = 40_000_000
OPTIONAL = {"tests", "python", "frames"}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/gpu-bundle", description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT.tar.xz")
    parser.add_argument("parts", type=Path, nargs="*", metavar="PART_FILE", help="a real model")
    parser.add_argument(
        "--profile",
        choices=["dev", "release"],
        help="build everything in this profile; by default tests are dev and the rest release",
    )
    parser.add_argument("--without", default="", help="leave out any of tests,python,frames")
    parser.add_argument(
        "--no-build", action="store_true", help="pack the newest programs in the target folder"
    )
    parser.add_argument(
        "--downloads",
        type=Path,
        metavar="FOLDER",
        help="where the loaders' .deb files and the torchcurves wheel are kept; "
        "by default gpu-bundle in the target folder",
    )
    args = parser.parse_intermixed_args()
    args.without = set(args.without.split(",")) - {""}
    if args.without - OPTIONAL:
        parser.error(f"--without takes {', '.join(sorted(OPTIONAL))}")
    for part in args.parts:
        if not part.is_file():
            parser.error(f"{part} is not a file")
    return args


def main() -> None:
    args = arguments()
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
    contents = Contents(
        profile=args.profile or "release",
        test_profile=args.profile or "dev",
        without=args.without,
        parts=[ROOT / "examples/bracket.step", *args.parts],
        downloads=args.downloads or target / "gpu-bundle",
    )
    try:
        built = (programs.newest if args.no_build else programs.build)(contents, target)
        pack(contents, built, args.out)
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"gpu-bundle: {error}")
    size = args.out.stat().st_size
    if size >= LIMIT_BYTES:
        args.out.unlink()
        sys.exit(f"gpu-bundle: {size / 1e6:.1f} MB is over the limit of {LIMIT_BYTES / 1e6:.0f} MB")
    print(f"{args.out}: {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
