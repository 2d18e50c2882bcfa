"""A loopback mirror with small invented files in the sources' real layouts, and its faults."""

import gzip
import io
import json
import threading
import zipfile
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import combinations

UUID = "12345678-90ab-cdef-1234-567890abcdef"
STRING = "/stringdb-downloads.org/download/protein.{0}.v{2}/{1}.protein.{0}.v{2}.txt.gz"
LINKS = STRING.format("links", 9606, "12.0")
BIOGRID = (
    "/downloads.thebiogrid.org/Download/BioGRID/Release-Archive/BIOGRID-5.0.262/"
    "BIOGRID-ORGANISM-5.0.262.tab3.zip"
)
GO = "/release.geneontology.org/2026-08-05"
REACTOME = "/download.reactome.org/97/NCBI2Reactome_All_Levels.txt"
GENE_INFO = "/ftp.ncbi.nlm.nih.gov/gene/DATA/GENE_INFO/Mammalia/Homo_sapiens.gene_info.gz"
FEATURES = (
    "/ftp.ncbi.nlm.nih.gov/genomes/all/GCF/000/001/405/GCF_000001405.40_GRCh38.p14/"
    "GCF_000001405.40_GRCh38.p14_feature_table.txt.gz"
)

REPAIR = ["BRCA1", "BRCA2", "RAD51", "PALB2", "BARD1", "ATM", "CHEK2", "MRE11", "NBN", "RAD50"]
OTHERS = [f"ZNF{number}A" for number in range(100, 290)]
GENES = [*REPAIR, *OTHERS, "LONELY", "Lonely", "TWIN", "TWIN"]
ENTREZ = {gene: str(1000 + number) for number, gene in enumerate(GENES[:-2])}
# (one, other, score) by place in GENES: a clique, in a ring with chords.
EDGES = [
    *((a, b, 900 + a + b) for a, b in combinations(range(10), 2)),
    *((a, (a + 1) % 200, 750) for a in range(9, 200)),
    *((a, 10 + (a * 7) % 190, 710) for a in range(10, 200) if abs(10 + (a * 7) % 190 - a) > 1),
    *((a, a + 50, 450) for a in range(5)),
    (200, 20, 800),
    (201, 21, 200),
    (202, 22, 800),
    (203, 23, 800),
]


def protein(place, taxon=9606):
    return f"{taxon}.ENS{'P' if taxon == 9606 else 'MUSP'}{place:011d}"


def text(rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def string_files(taxon, genes, version="12.0", edges=EDGES):
    ids = [protein(place, taxon) for place in range(len(genes))]
    both = sorted([*edges, *((b, a, score) for a, b, score in edges)])
    links = [("protein1", "protein2", "combined_score"), *((ids[a], ids[b], s) for a, b, s in both)]
    info = [("#string_protein_id", "preferred_name", "protein_size", "annotation")]
    info += [
        (id, gene, 180, "A \"quoted protein; 5' end.") for id, gene in zip(ids, genes, strict=True)
    ]
    aliases = [("#string_protein_id", "alias", "source")]
    for place, (id, gene) in enumerate(zip(ids, genes, strict=True)):
        aliases += [
            (id, gene, "Ensembl_HGNC_symbol"),
            (id, 1000 + place, "Ensembl_HGNC_entrez_id"),
            (id, 1001 + place, "Ensembl_HGNC_omim_id"),
            (id, 1002 + place, "Ensembl_WikiGene"),
            (id, f"ENSG{place:011d}", "Ensembl_gene"),
            (id, f"P{place:05d}", "UniProt_AC"),
            (id, f"protein number {place}", "Ensembl_HGNC_name"),
        ]
    aliases += [
        (ids[7], "MRE11A", "Ensembl_HGNC_prev_symbol"),
        (ids[30], "MRE11A", "UniProt_GN_Name_Paralog"),
        (ids[31], "RAD51", "Ensembl_HGNC_alias_symbol"),
    ]
    tables = {"info": text(info), "aliases": text(aliases), "links": text(links, " ")}
    tables["physical.links"] = text(links[:1] + [row for row in links[1:] if row[2] != 710], " ")
    # A ring's edges come from text mining alone; the others, from experiments.
    channels = ("experimental", "database", "textmining")
    for kind in ("links", "physical.links"):
        rows = [line.split() for line in tables[kind].decode().splitlines()[1:]]
        rows = [(a, b, *((0, 0, s) if s == "750" else (s, 0, 0)), s) for a, b, s in rows]
        tables[f"{kind}.detailed"] = text([(*links[0][:2], *channels, links[0][2]), *rows], " ")
    return {STRING.format(kind, taxon, version): gzip.compress(t) for kind, t in tables.items()}


def biogrid(tables=None):
    """`tables` gives, by organism, rows of two (number, symbol, taxon)."""
    ends = ("Entrez Gene", "BioGRID ID", "Systematic Name", "Official Symbol", "Synonyms")
    accessions = ("SWISS-PROT", "TREMBL", "REFSEQ")
    header = [
        "#BioGRID Interaction ID",
        *(f"{name} Interactor {end}" for name in ends for end in "AB"),
        *("Experimental System", "Experimental System Type", "Author", "Publication Source"),
        *("Organism ID Interactor A", "Organism ID Interactor B", "Throughput", "Score"),
        *("Modification", "Qualifications", "Tags", "Source Database"),
        *(f"{name} Accessions Interactor {end}" for end in "AB" for name in accessions),
        *(f"Ontology Term {x}" for x in ("IDs", "Names", "Categories", "Qualifier IDs")),
        *("Ontology Term Qualifier Names", "Ontology Term Types"),
        *("Organism Name Interactor A", "Organism Name Interactor B"),
    ]

    def row(a, b, system="Two-hybrid", kind="physical", taxa=(9606, 9606)):
        symbols = [
            GENES[x] if taxon == 9606 else "gag" for x, taxon in zip((a, b), taxa, strict=True)
        ]
        return [
            *(1, 1000 + a, 1000 + b, 5000 + a, 5000 + b, "-", "-", *symbols),
            *(f"OLD{a}|OLDER{a}", f"OLD{b}|OLDER{b}", system, kind, "Doe J (2020)", "PUBMED:1"),
            *(*taxa, "Low Throughput", "-", "-", 'a 5" gel', "-", "BIOGRID"),
            *(f"P{a:05d}", "-", "-", f"P{b:05d}", "-", "-", *"-" * 8),
        ]

    viral = [row(0, 900, taxa=(9606, 11676))]
    human = [row(a, b) for a, b, score in EDGES if score > 700 and a < 200]
    human += [row(1, 0), row(1, 0, "FRET"), row(0, 99, "Synthetic Lethality", "genetic"), *viral]
    organisms = {"Homo_sapiens": human, "Human_Immunodeficiency_Virus_1": viral}
    for name, pairs in (tables or {}).items():
        organisms[name] = [row(a[0], b[0], taxa=(a[2], b[2])) for a, b in pairs]
        for each, (a, b) in zip(organisms[name], pairs, strict=True):
            each[7:9] = a[1], b[1]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
        for name, rows in organisms.items():
            out.writestr(f"BIOGRID-ORGANISM-{name}-5.0.262.tab3.txt", text([header, *rows]))
    return archive.getvalue()


def ncbi_table(genes):
    """NCBI Gene's table, from rows of taxon, Entrez id, symbol, locus tag, synonyms and links."""
    header = (
        "#tax_id GeneID Symbol LocusTag Synonyms dbXrefs chromosome map_location description "
        "type_of_gene Symbol_from_nomenclature_authority Full_name_from_nomenclature_authority "
        "Nomenclature_status Other_designations Modification_date Feature_type"
    )
    rows = [(*g, 1, "1p1", "a gene", "protein-coding", g[2], "a", "O", "-", 1, "-") for g in genes]
    return gzip.compress(text([header.split(), *rows]))


def gene_info():
    def row(taxon, entrez, symbol):
        links = f"MIM:{int(entrez) + 1}|HGNC:HGNC:{entrez}|Ensembl:ENSG{int(entrez) - 1000:011d}"
        return taxon, entrez, symbol, "-", "MRE11A|ATLD" if symbol == "MRE11" else "-", links

    rows = [row(63221, 9999, "BRCA1"), *(row(9606, id, gene) for gene, id in ENTREZ.items())]
    return ncbi_table(rows)


OBO = b"""format-version: 1.2
data-version: releases/2026-07-26

[Term]
id: GO:0000001
name: response to damage
namespace: biological_process

[Term]
id: GO:0000002
name: DNA repair
namespace: biological_process
alt_id: GO:0000020
is_a: GO:0000001 ! response to damage

[Term]
id: GO:0000003
name: strand invasion
namespace: biological_process
relationship: part_of GO:0000002 ! DNA repair

[Term]
id: GO:0000004
name: zinc binding
namespace: molecular_function
relationship: regulates GO:0000002 ! DNA repair

[Term]
id: GO:0000005
name: obsolete something
namespace: molecular_function
is_obsolete: true

[Typedef]
id: part_of
name: part of
"""


def gaf(genes=GENES):
    def row(place, term, evidence="IDA", relation="involved_in", database="UniProtKB"):
        start = (database, f"P{place:05d}", genes[place], relation, f"GO:{term:07d}", "PMID:1")
        return (*start, evidence, "", "P", "a", "", "protein", "taxon:9606", 20260101, "GO", "", "")

    rows = [row(place, 3) for place in range(4)] + [row(place, 2) for place in range(3, 9)]
    rows += [row(9, 20, "IEA"), row(10, 1), row(11, 2, relation="NOT|involved_in"), row(12, 5)]
    rows += [row(13, 2, database="ComplexPortal"), *(row(place, 4) for place in range(40, 200, 9))]
    return gzip.compress(b"!gaf-version: 2.2\n!\n!generated-by: GOC\n" + text(rows))


def reactome():
    def row(gene, pathway, title, evidence="TAS", species="Homo sapiens"):
        address = f"https://reactome.org/PathwayBrowser/#/{pathway}"
        return gene, pathway, address, title, evidence, species

    rows = [row(ENTREZ[g], "R-HSA-1", "DNA Repair ", e) for g in REPAIR for e in ("TAS", "IEA")]
    rows += [row(ENTREZ[gene], "R-HSA-2", "Transcription") for gene in OTHERS[::12]]
    rows += [row("MN908947.3", "R-HSA-2", "Transcription")]
    return text([*rows, row(1, "R-MMU-1", "DNA Repair", "IEA", "Mus musculus")])


def place(number):
    """The chromosome, start and end of a gene, by its place in GENES."""
    start = 1 + 2_000_000 * (number // 4)
    return 1 + number % 4, start, start + 999 + number


def features():
    header = (
        "class assembly assembly_unit seq_type chromosome genomic_accession start end strand "
        "product_accession non-redundant_refseq related_accession name symbol GeneID locus_tag "
        "feature_interval_length product_length attributes"
    )

    def row(feature, gene, chromosome, start, end, sequence="chromosome", accession="NC_1.1"):
        where = ("Primary Assembly", sequence, chromosome, accession, start, end, "+")
        names = ("", "", "", "", gene, ENTREZ[gene], "")
        return (
            feature,
            "protein_coding",
            "GCF_000001405.40",
            *where,
            *names,
            end - start + 1,
            "",
            "",
        )

    # BRCA1 has a copy on an alternative haplotype, and gene 199 is on a scaffold only.
    rows = [row("gene", "BRCA1", 1, 5, 9, "alternate scaffold", "NT_1.1")]
    for number, gene in enumerate(GENES[:199]):
        rows += [row("mRNA", gene, 1, 20, 30), row("gene", gene, *place(number))]
    rows.append(row("gene", GENES[199], 1, 11, 20, "unlocalized scaffold", "NT_2.1"))
    return gzip.compress(text([("# feature", *header.split()), *rows]))


def ndex():
    declared = {
        "nodes": {"name": {"a": "n", "d": "string"}, "represents": {"a": "r", "d": "string"}},
        "edges": {"weight": {"d": "double"}},
    }
    nodes = [{"id": i, "v": {"n": g, "r": f"uniprot:P{i:05d}"}} for i, g in enumerate(REPAIR)]
    edges = [{"id": i, "s": i, "t": i + 1, "v": {"weight": (i + 1) / 10}} for i in range(9)]
    about = {"name": "A chain", "version": "1.1", "rights": "CC0", "reference": "<p>Doe 2020</p>"}
    document = [
        {"CXVersion": "2.0", "hasFragments": False},
        {"attributeDeclarations": [declared]},
        {"networkAttributes": [about]},
        {"nodes": nodes},
        {"edges": edges},
        {"status": [{"error": "", "success": True}]},
    ]
    return json.dumps(document).encode()


def files():
    mouse = [gene.capitalize() for gene in GENES]
    return {
        **string_files(9606, GENES),
        **string_files(9606, GENES, "11.5", EDGES[:100]),
        **string_files(10090, mouse),
        BIOGRID: biogrid(),
        GENE_INFO: gene_info(),
        f"{GO}/ontology/go-basic.obo": OBO,
        f"{GO}/annotations/gaf/HUMAN-uniprot.gaf.gz": gaf(),
        f"{GO}/annotations/gaf/MOUSE-mod.gaf.gz": gaf(mouse),
        "/release.geneontology.org/2025-06-01/ontology/go-basic.obo": OBO,
        "/release.geneontology.org/2025-06-01/annotations/goa_human.gaf.gz": gaf(),
        REACTOME: reactome(),
        FEATURES: features(),
        f"/www.ndexbio.org/v3/networks/{UUID}": ndex(),
    }


class Mirror(ThreadingHTTPServer):
    """`faults[path]` holds functions of (handler, body) that answer the next requests for it."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.reset()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def reset(self):
        self.files, self.faults, self.requests = files(), defaultdict(list), []

    def times_asked(self, path):
        return sum(asked == path for _, asked, _ in self.requests)

    def handle_error(self, request, client_address):
        """A client may hang up early."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.command, self.path, dict(self.headers)))
        body = self.server.files.get(self.path)
        if faults := self.server.faults[self.path]:
            faults.pop(0)(self, body)
        else:
            self.answer(404 if body is None else 200, body or b"<html>Not found</html>")

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            if value is not None:
                self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass
