"""How genes are written: other spellings of a name, and each species' style of name."""

import re
import unicodedata
import zlib
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._types import Array, Integers, Mask

_LONGEST_ID = 200
_TAXON = re.compile(r"([1-9]\d{3,6}|562|573|632|287)\.(?=.*[A-Za-z])(?![eE][+-]?\d+$)(.+)")
_DATABASE = re.compile(r"([A-Za-z][\w /.-]*):(?!:)(.+)")
_VERSION = re.compile(r"(.*[A-Za-z].*)\.(\d{1,3})")
_WHOLE_NUMBER = re.compile(r"(\d+)\.(00?)")
# Elsewhere two suffixes can be two genes: AC027237.1 and AC027237.2, F52C9.3 and F52C9.8.
_VERSIONED_ACCESSION = re.compile(r"ENS[A-Z]*\d{6,}|[A-Z]{2}_\d{6,}", re.IGNORECASE)
UNIPROT = r"[OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2}"
_ISOFORM = re.compile(rf"({UNIPROT})(-\d{{1,3}}|-PRO_\d+)")
# Entrez 1956 as a spreadsheet may show it, and not the genes 1 and 956.
THOUSANDS = re.compile(r"[1-9]\d{0,2}([,. \u00a0\u202f']\d{3})+")
# ARG5,6 and N/A are no groups.
_GROUP = re.compile(r" *(?:;|///) *|(?<=\w{3})(?:, ?|/)(?=[A-Za-z]\w{2})")
# TP53 (7157), as R mangles it TP53..7157., sp|P04637|P53_HUMAN, ENSG00000141510_TP53, "TP53", TP53*
_JOINT = re.compile(
    r"""\bgi\|\d+|(?:^| +)[(\[{]|[)\]}]$|\.\.(?=\d+\.$)|(?<=\d)\.$|[|"*†]|^'|',?$|,$"""
    r"|\((?=\d+\)$)|(?<=[A-Z\d])_\d{3,}$|[_: ](?=ENS[A-Z]*\d{6})|(?<=\d{11})(?:\.\d+)?[_: ]"
)
# Ids that are not meant to be read, unlike symbols.
ACCESSION = re.compile(
    r"[\d,.]+"  # Entrez
    r"|(\d+\.)?ENS[A-Z]*\d{6,}(\.\d+)?"
    r"|([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?"  # UniProt
    r"|[NXYW][MPR]_\d+(\.\d+)?"  # RefSeq
    r"|(\d+\.)?(Y[A-P][LR]\d{3}[CW](-[A-Z])?|Q0\d{3}|AT[1-5CM]G\d{5}(\.\d+)?)"  # Loci
    r"|[A-Za-z]*\d{7,}"  # FlyBase, WormBase, SGD
    r"|\d+\.\S+"  # STRING
    r"|[A-Za-z][\w./-]*:\S+"  # With its database's prefix
)
_RESIDUE = (
    r"(?:(?:p|ph|ac|ub)-?)?(?:[STYK]|(?i:ser|thr|tyr|lys)-?)\d{1,5}"
    r"(?:[styk]|-?(?:p|ph|ac|ub|gl|me\d?))?"
)
# TP53_pS15, TP53-S15, TP53(S15), TP53;S15; and several sites, as in TP53_S15_S20 or TP53_S15_M1.
_SITE = re.compile(
    rf"(.+?)(?:[-_ ;:.]| ?[(\[]){_RESIDUE}(?:[-_ ;,/+]?{_RESIDUE})*(?:_+M?\d)?[)\];]?"
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mrz|mär|okt|dez|set|dic)[a-z]?\.?"
_DATE = re.compile(
    rf"\d\d?[-. /]+{_MONTH}([-. /]+\d{{2,4}})?|{_MONTH}[- /]\d\d"
    r"|\d{4}-\d\d-\d\d([ T][\d:]+)?|\d\d?[/.-]\d\d?[/.-]\d{2,4}",
    re.IGNORECASE,
)
# What a date becomes when its cell is formatted as a number again: the years 2000 to 2036.
_DAY_NUMBER = re.compile(r"(3[6-9]|4\d)\d{3}")
# A bare number is an Entrez id, so HGNC:11998 is not 11998.
_ENTREZ = re.compile(r"entrez|ncbi.?gene|gene.?id|locuslink|^(hsa|mmu|rno|dre)$", re.IGNORECASE)

# The first that fits enough of the ids wins: accessions, then each community's style of symbol.
_STYLES = (
    ("human", r"(9606\.)?ENS[GTP]\d{11}(\.\d+)?|HGNC:\d+|\w+_HUMAN", 0.5),
    ("mouse", r"(10090\.)?ENSMUS[GTP]\d{11}(\.\d+)?|MGI:\d+|\w+_MOUSE", 0.5),
    ("rat", r"(10116\.)?ENSRNO[GTP]\d{11}(\.\d+)?|RGD:\d+|\w+_RAT", 0.5),
    ("zebrafish", r"(7955\.)?ENSDAR[GTP]\d{11}(\.\d+)?|ZDB-GENE-.+", 0.5),
    ("chicken", r"ENSGAL[GTP]\d{11}(\.\d+)?", 0.5),
    ("cow", r"ENSBTA[GTP]\d{11}(\.\d+)?", 0.5),
    ("pig", r"ENSSSC[GTP]\d{11}(\.\d+)?", 0.5),
    ("dog", r"ENSCAF[GTP]\d{11}(\.\d+)?", 0.5),
    ("fly", r"FB(gn|pp|tr)\d{7}|CG\d{4,5}", 0.15),
    ("worm", r"WBGene\d{8}|[a-z]{3,4}-\d+(\.\d+)?", 0.4),
    ("yeast", r"(4932\.)?Y[A-P][LR]\d{3}[WC](-[A-Z])?|(SGD:)?S0\d{8}", 0.15),
    ("pombe", r"SP[ABC][CP]\w+\.\d\dc?", 0.15),
    ("arabidopsis", r"(?i:AT[1-5CM]G\d{5})(\.\d+)?", 0.15),
    ("ecoli", r"b\d{4}|[a-z]{3}[A-Z]", 0.7),
    ("yeast", r"[A-Z]{3}\d{1,3}[AB]?|Y[A-P][LR]\d{3}[WC](-[A-Z])?", 0.9),
    ("human", r"[A-Z][A-Z0-9-]{1,14}|C\w\w?orf\d+", 0.7),
    ("mouse", r"[A-Z][a-z0-9-]*[a-z][a-z0-9-]*|\w+Rik", 0.7),
    ("zebrafish", r"[a-z]{2}[a-z0-9.]+|(si|zgc):.+", 0.8),
)
_KINDS = (
    ("Entrez ids", r"\d+"),
    ("Ensembl ids", r"(\d+\.)?ENS[A-Z]*\d{6,}(\.\d+)?"),
    ("UniProt accessions", rf"({UNIPROT})(-\d+)?"),
    ("systematic ids", ACCESSION.pattern),
)
_ENOUGH_IDS = 2000
_ENOUGH_FAMILIES = 20


class Found(NamedTuple):
    """No position is a miss and several are an ambiguity."""

    positions: tuple[int, ...]
    rule: str


_MISS = Found((), "")


class _Parts(NamedTuple):
    prefix: str
    core: str
    version: str

    @classmethod
    def of(cls, name: str) -> "_Parts":
        prefix = version = ""
        if len(name) > _LONGEST_ID:
            return cls(prefix, name, version)
        if ":" in name and (parts := _DATABASE.fullmatch(name)):
            database, rest = parts.groups()
            if not rest.isdigit() or _ENTREZ.search(database):
                prefix, name = database, rest
        if "." in name:
            if name[0].isdigit() and (parts := _TAXON.fullmatch(name)):
                prefix, name = parts.groups()
            if parts := _VERSION.fullmatch(name) or _WHOLE_NUMBER.fullmatch(name):
                name, version = parts.groups()
        if "-" in name and (parts := _ISOFORM.fullmatch(name)):
            name, version = parts.groups()
        return cls(prefix, name, version)

    @property
    def is_isoform(self) -> bool:
        return self.version.startswith("-")

    def agrees_with(self, other: "_Parts") -> bool:
        if self.prefix.isdigit() and other.prefix.isdigit() and self.prefix != other.prefix:
            return False
        if self.version and other.version and self.version != other.version:
            return _VERSIONED_ACCESSION.fullmatch(self.core) is not None
        return True


def group_members(name: str) -> list[str]:
    """The proteins of a group such as P04637;Q00987, in their order; none for any other id."""
    return list(filter(None, members)) if len(members := _GROUP.split(name)) > 1 else []


def gene_of_site(name: str) -> str | None:
    """TP53 for a modified site such as TP53_pS15; None for any other id."""
    return found[1] if len(name) <= _LONGEST_ID and (found := _SITE.fullmatch(name)) else None


def compound_parts(name: str) -> list[str]:
    """The names that an id such as 'TP53 (7157)' joins, or 7157 for 7,157; none for a plain id."""
    if THOUSANDS.fullmatch(name):
        return [re.sub(r"\D", "", name)]
    if len(name) > _LONGEST_ID:
        return []
    parts = _JOINT.split(name if name.isascii() else unicodedata.normalize("NFKC", name))
    named = (part for part in map(str.strip, parts) if part not in ("", "sp", "tr", "ref"))
    return list(named) if len(parts) > 1 else []


def spreadsheet_dates(ids: Sequence[str], among: Iterable[int]) -> list[int]:
    """The places `among` the ids where a spreadsheet seems to have made a date of a symbol."""
    # A date has a separator or is a bare number, which rules out most ids at little cost.
    odd = (place for place in among if not ids[place].isalnum() or ids[place].isdigit())
    suspects = [place for place in odd if ids[place][:1].isdigit() or ids[place][-1:].isdigit()]
    dates = [place for place in suspects if _DATE.fullmatch(ids[place])]
    day_numbers = [place for place in suspects if _DAY_NUMBER.fullmatch(ids[place])]
    if day_numbers and 2 * sum(map(str.isdigit, ids)) < len(ids):
        dates += day_numbers
    return sorted(dates)


def _folded(name: str) -> str:
    """Without letter case, and with look-alike forms (no-break spaces, accents) made equal."""
    return name.upper() if name.isascii() else unicodedata.normalize("NFKC", name).upper()


def _core(name: str) -> str | None:
    """Folded, and without prefix or suffix; None for a name that can have neither."""
    if "." in name or ":" in name or ("-" in name and _ISOFORM.match(name)):
        return _folded(_Parts.of(name).core)
    return None


_Key = Callable[[str], str | None]


class _Names(Protocol):
    def __getitem__(self, position: int, /) -> str: ...


class _Search(ABC):
    """Names, searched as written, then by letter case, then without suffix or prefix."""

    _names: _Names

    @abstractmethod
    def as_written(self, name: str) -> Sequence[int]: ...

    @abstractmethod
    def _having(self, key: _Key, value: str) -> Sequence[int]: ...

    def in_any_case(self, name: str) -> Sequence[int]:
        return self._having(_folded, _folded(name))

    def find(self, name: str) -> Found:
        if same := self.as_written(name):
            return Found(tuple(same), "exact")
        if same_letters := self.in_any_case(name):
            return Found(tuple(same_letters), "case")
        parts = _Parts.of(name)
        core = _folded(parts.core)
        candidates = [
            *self._having(_folded, core),
            *self._having(_core, core),
            *self.as_written(parts.core),
        ]
        # R writes NKX2-1 as NKX2.1: that suffix is no version.
        if not candidates or (parts.version and self._having(_folded, f"{core}-{parts.version}")):
            return _MISS
        near = {p: t for p in candidates if parts.agrees_with(t := _Parts.of(self._names[p]))}
        near = {p: t for p, t in near.items() if t.core == parts.core} or near
        near = {
            p: t for p, t in near.items() if parts.version and t.version == parts.version
        } or near
        if parts.is_isoform:
            near = {p: t for p, t in near.items() if not t.version} or near
        if not near:
            return _MISS
        theirs = next(iter(near.values()))
        if theirs.core != parts.core:
            return Found(tuple(near), "case")
        if parts.version != theirs.version and (parts.is_isoform or theirs.is_isoform):
            return Found(tuple(near), "isoform")
        return Found(tuple(near), "version" if theirs.prefix == parts.prefix else "prefix")


class Spellings(_Search):
    """Distinct names, in dictionaries."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self.exact = dict(zip(names, range(len(names)), strict=True))
        self._indexes: dict[_Key, dict[str | None, list[int]]] = {}

    def as_written(self, name: str) -> Sequence[int]:
        return (self.exact[name],) if name in self.exact else ()

    def _having(self, key: _Key, value: str) -> Sequence[int]:
        if key not in self._indexes:
            index = defaultdict(list)
            for name, position in self.exact.items():
                index[key(name)].append(position)
            self._indexes[key] = index
        return self._indexes[key].get(value, ())


class HashedSpellings(_Search):
    """Names that may repeat, found by hashes that can be stored, so that loading is quick."""

    def __init__(self, names: _Names, hashes: Array) -> None:
        self._names = names
        self._n_buckets = hashes.shape[1] + 1
        self._buckets = {}
        keys: list[_Key] = [str, _folded, _core]
        for key, of_names in zip(keys, hashes, strict=True):
            rows = np.flatnonzero(of_names)
            self._buckets[key] = Groups(of_names[rows] % self._n_buckets, rows, self._n_buckets)

    @staticmethod
    def hashes(names: Array, loosely: Mask) -> Array:
        """A column for each name. Those outside `loosely` will be found only as written."""
        hashes = np.zeros((3, len(names)), dtype=np.uint32)
        hashes[0] = np.fromiter(map(_hash, names), dtype=np.uint32)
        hashes[1, loosely] = [_hash(_folded(name)) for name in names[loosely]]
        hashes[2, loosely] = [_hash(_core(name)) for name in names[loosely]]
        return hashes

    def as_written(self, name: str) -> Sequence[int]:
        return self._having(str, name)

    def _having(self, key: _Key, value: str) -> Sequence[int]:
        bucket = self._buckets[key][_hash(value) % self._n_buckets].tolist()
        return [position for position in bucket if key(self._names[position]) == value]


def _hash(text: str | None) -> int:
    """The same in every process, unlike `hash`, and 0 only for None."""
    return 0 if text is None else zlib.crc32(text.encode(errors="replace")) or 1


class Groups:
    """The rows that hold each whole number, in their order."""

    def __init__(self, keys: Integers, rows: Integers, n_keys: int = 0) -> None:
        # Sorting each key with its row in the low bits is much faster than a stable argsort.
        self._rows = np.sort(keys.astype(np.int64) << 32 | rows).astype(np.int32)
        self._starts = np.concatenate([[0], np.bincount(keys, minlength=n_keys).cumsum()])

    def __getitem__(self, key: int) -> Integers:
        return self._rows[self._starts[key] : self._starts[key + 1]]


def kind_of_ids(ids: Iterable[str]) -> str:
    """What most of them are, in words."""
    kinds = Counter(
        next((kind for kind, style in _KINDS if re.fullmatch(style, name[:40])), "gene symbols")
        for name in islice(ids, _ENOUGH_IDS)
    )
    return max(kinds, key=kinds.__getitem__, default="")


def likely_species(ids: Iterable[str]) -> str | None:
    """The species whose style most of the ids have. Rat symbols pass for mouse ones.

    Examples
    --------
    >>> likely_species(["Trp53", "Cdk1", "Myc"]), likely_species(["YAL001C"]), likely_species(["1"])
    ('mouse', 'yeast', None)
    """
    sample = [name[:40] for name in islice(ids, _ENOUGH_IDS)]
    for species, style, share in _STYLES:
        fitting = sum(bool(re.fullmatch(style, name)) for name in sample)
        if sample and fitting >= share * len(sample):
            return species
    return None


def is_species_clear(ids: Collection[str]) -> bool:
    """Whether `likely_species` may be acted on without asking.

    A few human symbols can all have yeast's style, and people type short lists in lower case.

    Examples
    --------
    >>> is_species_clear(["CDK1", "PLK1"]), is_species_clear(["CDK1", "AURKA"])
    (False, True)
    """
    species = likely_species(ids)
    if species not in ("yeast", "zebrafish"):
        return species is not None
    sample = [name[:40] for name in islice(ids, _ENOUGH_IDS)]
    style, share = next((style, share) for name, style, share in _STYLES if name == species)
    has_accessions = sum(bool(re.fullmatch(style, name)) for name in sample) >= share * len(sample)
    return has_accessions or len({name[:3] for name in sample}) >= _ENOUGH_FAMILIES


def other_species_advice(ids: Iterable[str], network: Mapping[str, Any]) -> str:
    """A sentence, with a space before it, if a named network (its settings) is another species'.

    Examples
    --------
    >>> other_species_advice(["Myc"], {"dataset": "string:human", "species": "human"})
    ' The ids look like mouse genes: use string:mouse in place of string:human.'
    """
    if "species" not in network or (species := likely_species(ids)) in (None, network["species"]):
        return ""
    name = f"{network['dataset'].partition(':')[0]}:{species}"
    return f" The ids look like {species} genes: use {name} in place of {network['dataset']}."
