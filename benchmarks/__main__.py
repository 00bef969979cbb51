"""Run the benchmarks and print Markdown tables: the library's workloads, the service's, an edition and the load run."""

import argparse
import sys

from benchmarks import edition, library, load, service
from benchmarks.services import MODES, print_table

OF_SERVICE = ("service", "edition", "load")
parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", help="`library`, `service`, `edition`, `load`, or a workload's first letters")
parser.add_argument("--no-peers", action="store_true", help="time Transecta alone")
parser.add_argument("--mode", choices=MODES, help="run the service in one mode only")
parser.add_argument("--only", nargs="+", choices=service.MEASURES, default=(), help="some rows of the service's table")
parser.add_argument("--species", type=int, default=edition.SPECIES, help="in the edition")
parser.add_argument("--jobs", type=int, default=load.JOBS, help="in the load run")
arguments = parser.parse_args()
names, modes = arguments.names or ["library", *OF_SERVICE], [arguments.mode] if arguments.mode else list(MODES)
workloads = ["" if name == "library" else name for name in names if name not in OF_SERVICE]

agreed = library.report(workloads, not arguments.no_peers) if workloads else True
if "service" in names:
    print()
    print_table({mode: service.measure(mode, arguments.only) for mode in modes})
if "edition" in names:
    print()
    print_table({mode: [edition.large_edition(mode, arguments.species)] for mode in modes})
if "load" in names:
    print()
    load.report(modes, arguments.jobs)
sys.exit(0 if agreed else "Some answers disagree with the peer's.")
