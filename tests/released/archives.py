"""The files that each release wrote or shipped.

stored-0.1.tar.xz is of commit e1c25d3, and stored-0.2.tar.xz of 631d01d. Each holds, in reports/, what
`ineqlib run pareto italy -p wave=1998` wrote on a bare clone, with that commit's manifest, claim files and SHIW
summary. The first also has its italy notebook. The second has all its notebooks, and in outcomes.json the verdicts,
conclusions and tables' columns that each of them gave, with and without the raw files.
"""

import tarfile
from pathlib import Path


def unpacked(version, folder):
    with tarfile.open(Path(__file__).with_name(f"stored-{version}.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder
