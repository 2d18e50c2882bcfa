"""santa data: list, get, check and remove named networks and gene sets."""

from collections.abc import Mapping
from typing import Any

import click

from ..data.catalogue import parse_name, samples
from ..errors import SantaError, logger
from ..messages import command, option
from .output import emit_table, table_options

_LISTED = ["name", "kind", "version", "licence", "downloaded", "bytes"]


@click.group()
def data() -> None:
    """Manage named networks and gene sets, such as string:human.

    \b
    Networks:   string:SPECIES  string-physical:SPECIES  biogrid:SPECIES  ndex:UUID
                string-no-textmining:SPECIES  string-physical-no-textmining:SPECIES
    Gene sets:  go:SPECIES  reactome:SPECIES
    Positions:  refseq:SPECIES

    A name stands wherever a file does, and is downloaded on first use. SPECIES is a common name or
    a taxon id. Append @VERSION for another release, as in string:human@11.5.

    SANTA_DATA_DIR moves the folder, SANTA_DATA_MIRROR=URL fetches URL/HOST/PATH in place of each
    address, and SANTA_DATA_OFFLINE=1 turns downloads off.
    """


@data.command("list")
@click.option("--stored", is_flag=True, help="Only what has been downloaded.")
@table_options
def list_names(stored: bool, output: Mapping[str, Any]) -> None:
    """List the names, and which are stored. Nothing is contacted."""
    import pandas as pd

    from ..data import store

    rows = [row for row in store.listing() if row["downloaded"] or not stored]
    emit_table(pd.DataFrame(rows, columns=_LISTED), output)
    logger.info(
        f"Downloads are kept in {store.folder()}. STRING and BioGRID also take any taxon id, and "
        "ndex: the UUID of any public network."
    )


@data.command()
@click.argument("names", nargs=-1, required=True)
def get(names: tuple[str, ...]) -> None:
    """Download and prepare NAMES, so that they work offline.

    For a machine without internet, run this on another and copy the folder to its SANTA_DATA_DIR.
    """
    from ..data import store

    for dataset in [parse_name(name) for name in names]:
        store.notes_of(store.load(dataset, complete=True))
        logger.info(f"{dataset.full_name} is ready in {store.folder()}.")


@data.command()
@click.argument("names", nargs=-1)
@click.option("--all", "every_species", is_flag=True, help="Every species, not only human.")
@table_options
def check(names: tuple[str, ...], every_species: bool, output: Mapping[str, Any]) -> None:
    """Try the addresses of NAMES, or of each source, fetching only their first bytes."""
    import pandas as pd

    from ..data import download

    chosen = [parse_name(name) for name in names] or samples(every_species=every_species)
    table = pd.DataFrame(download.check(chosen)).astype({"bytes": "Int64"})
    emit_table(table, output)
    if failed := int((table["status"] != "ok").sum()):
        raise SantaError(
            f"{failed} of {len(table)} addresses did not give the file that was expected. Check "
            "the connection, or choose another release with NAME@VERSION."
        )


@data.command()
@click.argument("names", nargs=-1)
@click.option("--all", "everything", is_flag=True, help="Everything that is stored.")
def remove(names: tuple[str, ...], everything: bool) -> None:
    """Remove NAMES. They are downloaded again when next used."""
    from ..data import store

    if not (names or everything):
        raise SantaError(
            f"Say what to remove: a name that {command('data list')} shows as downloaded, "
            f"or {option('all', True)}."
        )
    for dataset in [parse_name(name) for name in names] or store.entries():
        freed = store.remove(dataset)
        ending = f"is removed, freeing {freed / 1e6:,.1f} MB" if freed else "was not stored"
        logger.info(f"{dataset.full_name} {ending}.")
