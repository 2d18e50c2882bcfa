"""The species and sources that can be named, and their addresses. Nothing here is contacted.

A name is SOURCE:SPECIES or ndex:UUID, with @VERSION for a release other than the pinned one.
Each module in `sources/` cites the documentation of its addresses and layouts.
"""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeGuard

from ..errors import SantaError, some, unknown


@dataclass(frozen=True)
class Species:
    """One organism, and what each source calls it. STRING and BioGRID need only its taxon id.

    Examples
    --------
    >>> find_species("10090").latin
    'Mus musculus'
    """

    name: str
    latin: str
    taxon: int
    """As NCBI Gene and BioGRID have it: for microbes, the reference strain."""
    go_file: str = ""
    former_go_file: str = ""
    """The name of its annotation file in GO's releases before June 2026."""
    ncbi_folder: str = ""
    in_reactome: bool = True
    parent_taxon: int | None = None
    """The species that the strain belongs to."""

    @property
    def biogrid_taxa(self) -> tuple[int, ...]:
        """BioGRID files E. coli K-12 under its substrains: MG1655, W3110, MC4100, and none."""
        return (self.taxon, 316407, 595496, 83333) if self.name == "ecoli" else (self.taxon,)


_MAMMAL, _VERTEBRATE, _INVERTEBRATE = "Mammalia", "Non-mammalian_vertebrates", "Invertebrates"
SPECIES = (
    Species("human", "Homo sapiens", 9606, "HUMAN-uniprot", "goa_human", _MAMMAL),
    Species("mouse", "Mus musculus", 10090, "MOUSE-mod", "mgi", _MAMMAL),
    Species("rat", "Rattus norvegicus", 10116, "RAT-mod", "rgd", _MAMMAL),
    Species("zebrafish", "Danio rerio", 7955, "DANRE-mod", "zfin", _VERTEBRATE),
    Species("fly", "Drosophila melanogaster", 7227, "DROME-mod", "fb", _INVERTEBRATE),
    Species("worm", "Caenorhabditis elegans", 6239, "CAEEL-mod", "wb", _INVERTEBRATE),
    Species("yeast", "Saccharomyces cerevisiae", 559292, "YEAST-mod", "sgd", "Fungi", True, 4932),
    Species("pombe", "Schizosaccharomyces pombe", 284812, "SCHPO-mod", "pombase", "", True, 4896),
    Species("arabidopsis", "Arabidopsis thaliana", 3702, "ARATH-mod", "tair", "Plants", False),
    Species("ecoli", "Escherichia coli", 511145, "ECOLI-mod", "ecocyc", "Archaea_Bacteria", False),
    Species("chicken", "Gallus gallus", 9031, "CHICK-uniprot", "goa_chicken", _VERTEBRATE),
    Species("cow", "Bos taurus", 9913, "BOVIN-uniprot", "goa_cow", _MAMMAL),
    Species("pig", "Sus scrofa", 9823, "PIG-uniprot", "goa_pig", _MAMMAL),
    Species("dog", "Canis familiaris", 9615, "CANLF-uniprot", "goa_dog", _MAMMAL),
)
ASSEMBLIES = {
    "human": "GCF_000001405.40_GRCh38.p14",
    "mouse": "GCF_000001635.27_GRCm39",
    "rat": "GCF_036323735.1_GRCr8",
    "zebrafish": "GCF_000002035.6_GRCz11",
    "fly": "GCF_000001215.4_Release_6_plus_ISO1_MT",
    "worm": "GCF_000002985.6_WBcel235",
    "yeast": "GCF_000146045.2_R64",
    "pombe": "GCF_000002945.2_ASM294v3",
    "arabidopsis": "GCF_000001735.4_TAIR10.1",
    "ecoli": "GCF_000005845.2_ASM584v2",
    "chicken": "GCF_016699485.2_bGalGal1.mat.broiler.GRCg7b",
    "cow": "GCF_002263795.3_ARS-UCD2.0",
    "pig": "GCF_000003025.6_Sscrofa11.1",
    "dog": "GCF_011100685.1_UU_Cfam_GSD_1.0",
}
"""Each species' genome in RefSeq, as its accession and its name."""
KINDS = {"network": "a network", "sets": "gene sets", "positions": "gene positions"}
_OTHER_NAMES = {
    "fruitfly": "fly",
    "drosophila": "fly",
    "nematode": "worm",
    "buddingyeast": "yeast",
    "fissionyeast": "pombe",
    "cattle": "cow",
    "83333": "ecoli",
    "562": "ecoli",
}


def find_species(text: str) -> Species:
    """By common name, Latin name or taxon id.

    Examples
    --------
    >>> [find_species(text).name for text in ("Mouse", "C. elegans", "4932", "224308")]
    ['mouse', 'worm', 'yeast', '224308']
    """
    wanted = _letters(text)
    wanted = _OTHER_NAMES.get(wanted, wanted)
    for species in SPECIES:
        genus, epithet = species.latin.split()
        names = (species.name, species.latin, genus[0] + epithet)
        taxa = filter(None, (species.taxon, species.parent_taxon))
        if wanted in (*map(_letters, names), *map(str, taxa)):
            return species
    if re.fullmatch(r"[1-9][0-9]{0,8}", text):
        return Species(text, f"taxon {text}", int(text), in_reactome=False)
    choices = unknown("species", text, [species.name for species in SPECIES])
    raise SantaError(f"{choices} For any other, give its NCBI taxon id, such as 224308.")


def _letters(text: str) -> str:
    return re.sub(r"[ ._-]", "", text.lower())


@dataclass(frozen=True)
class RemoteFile:
    """One download.

    Examples
    --------
    >>> parse_name("string:mouse").files[0].name
    '10090.protein.links.v12.0.txt.gz'
    """

    part: str
    """The key under which the source's `parse` gets this file."""
    address: str
    start: bytes
    """A pattern for the beginning of its content, once decompressed."""
    end: bytes = rb"\n"
    """For a file that is not compressed, a pattern for its last bytes."""
    is_optional: bool = False
    second_address: str = ""
    """Where the same data are in another layout, if the server lacks the first address."""

    @property
    def name(self) -> str:
        return self.address.rpartition("/")[2]


@dataclass(frozen=True)
class Database:
    """A source of networks, gene sets or gene positions.

    Examples
    --------
    >>> DATABASES["reactome"].licence
    'CC0 1.0'
    """

    key: str
    kind: str
    """A key of `KINDS`."""
    title: str
    description: str
    version: str
    """The pinned release; empty where the source keeps none."""
    version_pattern: str
    licence: str
    cited_as: str
    """Its key in the report's references."""
    citation: str
    parser: str
    """The module of `sources/` that reads its files."""
    files: Callable[["Dataset"], list[RemoteFile]]
    covers: Callable[[Species], bool] = lambda species: True
    min_edge_score: float | None = None


@dataclass(frozen=True)
class Dataset:
    """What one name means.

    Examples
    --------
    >>> dataset = parse_name("STRING:9606")
    >>> dataset.name, dataset.full_name
    ('string:human', 'string:human@12.0')
    """

    database: Database
    subject: str
    """A species' name, or a UUID."""
    version: str

    @property
    def has_species(self) -> bool:
        return self.database.key != "ndex"

    @property
    def species(self) -> Species:
        return find_species(self.subject)

    @property
    def name(self) -> str:
        """Without the version, if that is the pinned one."""
        short = f"{self.database.key}:{self.subject}"
        return short if self.version == self.database.version else self.full_name

    @property
    def full_name(self) -> str:
        return f"{self.database.key}:{self.subject}" + (self.version and f"@{self.version}")

    @property
    def files(self) -> list[RemoteFile]:
        return self.database.files(self)


def _string_files(dataset: Dataset) -> list[RemoteFile]:
    species, version = dataset.species, dataset.version
    # Fission yeast has gone by its strain's id since version 12.
    by_strain = species.name == "pombe" and float(version) >= 12
    taxon = species.taxon if by_strain else species.parent_taxon or species.taxon

    def file(part: str, kind: str, start: bytes) -> RemoteFile:
        stem = f"protein.{kind}.v{version}"
        address = f"https://stringdb-downloads.org/download/{stem}/{taxon}.{stem}.txt.gz"
        return RemoteFile(part, address, start)

    links, channels = "physical.links" if "physical" in dataset.database.key else "links", b""
    if dataset.database.key.endswith(NO_TEXT_MINING):
        links, channels = f"{links}.detailed", rb"(\w+ )+textmining "
    return [
        file("links", links, rb"protein1 protein2 " + channels + rb"combined_score\s"),
        file("info", "info", rb"#?\w+_id\tpreferred_name\b"),
        file("aliases", "aliases", rb"#[# ]*string_protein_id[\t# ]+alias[\t# ]+source"),
        *_gene_info(species),
    ]


def _biogrid_files(dataset: Dataset) -> list[RemoteFile]:
    address = (
        "https://downloads.thebiogrid.org/Download/BioGRID/Release-Archive/"
        f"BIOGRID-{dataset.version}/BIOGRID-ORGANISM-{dataset.version}.tab3.zip"
    )
    return [RemoteFile("interactions", address, rb"PK\x03\x04"), *_gene_info(dataset.species)]


def _ndex_files(dataset: Dataset) -> list[RemoteFile]:
    # Every network has a copy in CX, but not all have been converted to CX2.
    cx2, cx = (
        f"https://www.ndexbio.org/{v}/{dataset.subject}" for v in ("v3/networks", "v2/network")
    )
    return [RemoteFile("network", cx2, rb'\s*\[\s*\{\s*"', rb"\}\s*\]\s*", second_address=cx)]


def _go_files(dataset: Dataset) -> list[RemoteFile]:
    species, release = dataset.species, f"https://release.geneontology.org/{dataset.version}"
    stem = f"gaf/{species.go_file}" if dataset.version >= "2026-06" else species.former_go_file
    return [
        RemoteFile("annotations", f"{release}/annotations/{stem}.gaf.gz", rb"!"),
        RemoteFile("ontology", f"{release}/ontology/go-basic.obo", rb"format-version:"),
        *_gene_info(species),
    ]


def _reactome_files(dataset: Dataset) -> list[RemoteFile]:
    address = f"https://download.reactome.org/{dataset.version}/NCBI2Reactome_All_Levels.txt"
    pathways = RemoteFile("pathways", address, rb"[^\t\n]+\tR-[A-Z]{3}-\d+")
    return [pathways, *_gene_info(dataset.species)]


def _refseq_files(dataset: Dataset) -> list[RemoteFile]:
    stem = ASSEMBLIES[dataset.subject]
    folder = f"https://ftp.ncbi.nlm.nih.gov/genomes/all/GCF/{stem[4:7]}/{stem[7:10]}/{stem[10:13]}"
    start = rb"# feature\t([^\t]+\t){4}chromosome\t[^\t]+\tstart\tend\t([^\t]+\t){5}symbol\tGeneID"
    table = RemoteFile("features", f"{folder}/{stem}/{stem}_feature_table.txt.gz", start)
    return [table, *_gene_info(dataset.species)]


def _gene_info(species: Species) -> list[RemoteFile]:
    if not species.ncbi_folder:
        return []
    stem = species.latin.replace(" ", "_") + "_str._K-12_substr._MG1655" * (species.name == "ecoli")
    folder = f"https://ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/{species.ncbi_folder}"
    address = f"{folder}/{stem}.gene_info.gz"
    return [RemoteFile("genes", address, rb"#tax_id\tGeneID\tSymbol\t", is_optional=True)]


def _string(key: str, title: str, description: str, min_edge_score: float) -> Database:
    return Database(
        key,
        "network",
        title,
        f"{description} with a combined score of at least {min_edge_score:g} of 1000",
        "12.0",
        # Before version 12, combining the channels also needed a correction for homology.
        r"1[2-9]\.\d" if key.endswith(NO_TEXT_MINING) else r"1[1-9]\.\d",
        "CC BY 4.0",
        "Szklarczyk et al. 2023",
        "Szklarczyk D, Kirsch R, Koutrouli M, et al. (2023) The STRING database in 2023: "
        "protein–protein association networks and functional enrichment analyses for any "
        "sequenced genome of interest. Nucleic Acids Res 51: D638–D646. doi:10.1093/nar/gkac1000",
        "string_db",
        _string_files,
        min_edge_score=min_edge_score,
    )


NO_TEXT_MINING = "-no-textmining"
_DATABASES = (
    _string("string", "STRING", "Functional associations", 700),
    _string("string-physical", "STRING's physical subnetwork", "Physical interactions", 400),
    _string(
        f"string{NO_TEXT_MINING}",
        "STRING without text mining",
        "Functional associations, leaving out text mining,",
        700,
    ),
    _string(
        f"string-physical{NO_TEXT_MINING}",
        "STRING's physical subnetwork without text mining",
        "Physical interactions, leaving out text mining,",
        400,
    ),
    Database(
        "biogrid",
        "network",
        "BioGRID",
        "Curated physical interactions within the species",
        "5.0.262",
        r"\d\.\d\.\d{3}",
        "MIT",
        "Oughtred et al. 2021",
        "Oughtred R, Rust J, Chang C, et al. (2021) The BioGRID database: a comprehensive "
        "biomedical resource of curated protein, genetic, and chemical interactions. "
        "Protein Sci 30: 187–200. doi:10.1002/pro.3978",
        "biogrid",
        _biogrid_files,
    ),
    Database(
        "ndex",
        "network",
        "NDEx",
        "Any public network, by its UUID",
        "",
        "",
        "set by each network's authors",
        "Pratt et al. 2015",
        "Pratt D, Chen J, Welker D, et al. (2015) NDEx, the Network Data Exchange. "
        "Cell Syst 1: 302–305. doi:10.1016/j.cels.2015.10.001",
        "ndex",
        _ndex_files,
        covers=lambda species: False,
    ),
    Database(
        "go",
        "sets",
        "the Gene Ontology",
        "Each term's genes, with those of its descendants",
        "2026-08-05",
        r"20\d\d-\d\d-\d\d",
        "CC BY 4.0",
        "Ashburner et al. 2000; Gene Ontology Consortium 2026",
        "Ashburner M, et al. (2000) Gene ontology: tool for the unification of biology. "
        "Nat Genet 25: 25–29. doi:10.1038/75556\n"
        "Gene Ontology Consortium (2026) The Gene Ontology knowledgebase in 2026. "
        "Nucleic Acids Res. doi:10.1093/nar/gkaf1292",
        "go",
        _go_files,
        covers=lambda species: bool(species.go_file),
    ),
    Database(
        "reactome",
        "sets",
        "Reactome",
        "Pathways at every level",
        "97",
        r"\d{2,3}",
        "CC0 1.0",
        "Milacic et al. 2024",
        "Milacic M, Beavers D, Conley P, et al. (2024) The Reactome Pathway Knowledgebase 2024. "
        "Nucleic Acids Res 52: D672–D678. doi:10.1093/nar/gkad1025",
        "reactome",
        _reactome_files,
        covers=lambda species: species.in_reactome,
    ),
    Database(
        "refseq",
        "positions",
        "NCBI RefSeq",
        "Each gene's chromosome, start and end",
        "",
        "",
        "public domain",
        "O'Leary et al. 2016",
        "O'Leary NA, Wright MW, Brister JR, et al. (2016) Reference sequence (RefSeq) database at "
        "NCBI: current status, taxonomic expansion, and functional annotation. "
        "Nucleic Acids Res 44: D733–D745. doi:10.1093/nar/gkv1189",
        "refseq",
        _refseq_files,
        covers=lambda species: species.name in ASSEMBLIES,
    ),
)
DATABASES = {database.key: database for database in _DATABASES}
_UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def is_name(value: object) -> TypeGuard[str]:
    """Whether the value looks like SOURCE:SPECIES, and is not the name of a file.

    Examples
    --------
    >>> is_name("string:human"), is_name("network.tsv")
    (True, False)
    """
    if not isinstance(value, str):
        return False
    key, colon, _ = value.partition(":")
    # A misspelt source counts too, so that its error lists the sources.
    is_meant = key.lower() in DATABASES or re.fullmatch(r"[A-Za-z-]{2,}:[\w-]+", value)
    return bool(colon and is_meant) and not os.path.lexists(value)


def parse_name(text: str, kind: str | None = None) -> Dataset:
    """The dataset that a name means. With `kind`, it must be of that one of `KINDS`.

    Examples
    --------
    >>> parse_name("reactome:mouse@90").version
    '90'
    """
    key, _, rest = text.strip().lower().partition(":")
    if key not in DATABASES:
        raise SantaError(f"{unknown('source', key, DATABASES)} A name is like string:human.")
    database = DATABASES[key]
    subject, at, version = rest.partition("@")
    if kind is not None and kind != database.kind:
        others = some((f"{each.key}:" for each in _DATABASES if each.kind == kind), 9)
        order = "" if kind == "positions" else "Give the network first. "
        raise SantaError(
            f"{text} is {KINDS[database.kind]}, not {KINDS[kind]}. "
            f"{order}Names for {KINDS[kind]} begin {others}."
        )
    if key == "ndex":
        if not _UUID.fullmatch(rest):
            raise SantaError(
                f"{text[:80]!r} needs the network's UUID alone, as at the end of its address on "
                "NDEx, which keeps no versions: ndex:72288e93-5c67-11ec-b3be-0ac135e8bacf."
            )
        return Dataset(database, subject, "")
    if at and not database.version:
        raise SantaError(f"{database.title} has no versions to choose from. Write {key}:{subject}.")
    version = version.removeprefix("v") if at else database.version
    version += ".0" * (database.parser == "string_db" and version.isdecimal())
    if not re.fullmatch(database.version_pattern, version, re.ASCII):
        raise SantaError(
            f"{version[:40]!r} is no version of {database.title} that can be read. Write it as in "
            f"{key}:human@{database.version}, or leave it out."
        )
    species = find_species(subject)
    if not database.covers(species):
        covered = some((each.name for each in SPECIES if database.covers(each)), 20)
        raise SantaError(f"{key}: does not have {species.latin}. Give a file, or one of {covered}.")
    return Dataset(database, species.name, version)


def datasets() -> Iterator[Dataset]:
    """Each source's pinned release for each species that has a name.

    Examples
    --------
    >>> next(datasets()).name
    'string:human'
    """
    for database in _DATABASES:
        for species in filter(database.covers, SPECIES):
            yield Dataset(database, species.name, database.version)


def samples(*, every_species: bool) -> list[Dataset]:
    """Datasets that between them use every kind of address.

    Examples
    --------
    >>> len(samples(every_species=False))
    9
    """
    # A small public network: WikiPathways' own copy of one of its pathways.
    on_ndex = Dataset(DATABASES["ndex"], "72288e93-5c67-11ec-b3be-0ac135e8bacf", "")
    return [*(d for d in datasets() if every_species or d.subject == "human"), on_ndex]
