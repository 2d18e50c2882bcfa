"""First and later use of string:human, from a loopback mirror with files of the real sizes.

    ./run python benchmarks/named_data.py DATA

The targets: a first use under 1.5 GB, and a later one under 0.3 Y. DATA is as for performance.py.
"""

import argparse
import functools
import gzip
import os
import shutil
import sys
import tempfile
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
from measuring import measure, yardstick
from string_load import simulate

from santa_graphtool.data.catalogue import parse_name

# Aliases for each protein, by source. They make 3.9 million rows, in about STRING 12.0's mix.
ALIASES = {
    "Ensembl_EMBL": 25,
    "Ensembl_protein_id": 23,
    "Ensembl_UCSC": 8,
    "Ensembl_PDB": 20,
    "Ensembl_Reactome_gene": 55,
    "Ensembl_HGNC_trans_name": 8,
    "Ensembl_UniParc": 8,
    "Ensembl_RefSeq": 12,
    "Ensembl_RefSeq_short": 12,
    "Ensembl_transcript": 8,
    "Ensembl_translation": 6,
    "UniProt_AC": 5,
    "Ensembl_UniProt": 4,
    "KEGG_NAME_SYNONYM": 3,
    "Ensembl_HGNC_prev_symbol": 1,
    "Ensembl_gene": 1,
}
LOAD = "import santa_graphtool as santa; network = santa.read_network('string:human')"
# Two aliases, a former symbol in another letter case, and an unknown id, which is the slowest.
IDS = ["UniProt_AC7N0", "UniProt_AC9N1", "_PREV_SYMBOL5N0", "NOSUCH.1"]
MATCH = f"assert santa.align_weights(network, {IDS}).values.sum() == 3"
USES = {"first": LOAD, "later": LOAD, "later, with matching": f"{LOAD}; {MATCH}"}


def write_mirror(folder: Path, data: Path) -> None:
    paths = {
        f.part: folder / f.address.partition("://")[2] for f in parse_name("string:9606").files
    }
    for path in paths.values():
        path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(data / "human/Homo_sapiens.gene_info.gz", paths["genes"])
    simulate(paths["links"], 12_000_000)
    with gzip.open(paths["links"], "rt") as links:
        proteins = list(dict.fromkeys(line.partition(" ")[0] for line in links))[1:]
    with gzip.open(paths["info"], "wt", 1) as info, gzip.open(paths["aliases"], "wt", 1) as aliases:
        info.write("#string_protein_id\tpreferred_name\tprotein_size\tannotation\n")
        aliases.write("#string_protein_id\talias\tsource\n")
        for number, protein in enumerate(proteins):
            info.write(f"{protein}\tGENE{number}\t400\t{'A protein. ' * 30}\n")
            aliases.writelines(
                f"{protein}\t{source[-12:]}{number}N{each}\t{source}\n"
                for source, rows in ALIASES.items()
                for each in range(rows)
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    y = yardstick(data)
    with tempfile.TemporaryDirectory() as folder:
        write_mirror(Path(folder, "mirror"), data)
        handler = functools.partial(SimpleHTTPRequestHandler, directory=f"{folder}/mirror")
        with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            os.environ.update(
                SANTA_DATA_MIRROR=f"http://127.0.0.1:{server.server_port}",
                SANTA_DATA_DIR=f"{folder}/data",
                SANTA_DATA_OFFLINE="",
                no_proxy="127.0.0.1",
            )
            for name, code in USES.items():
                repeats = 1 if name == "first" else 5
                runs = [measure([sys.executable, "-c", code]) for _ in range(repeats)]
                wall, cpu, mb = np.median(runs, axis=0)
                print(f"{name:20}{wall / y:6.2f} Y{cpu / y:6.2f} Y of CPU{mb:6.0f} MB")


if __name__ == "__main__":
    main()
