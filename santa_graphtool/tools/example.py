"""The simulated interactome that the demo, the manual and the service's example share."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from .._files import StrPath, atomic_path
from .._types import Array, Floats, Integers
from ..errors import SantaError
from ..messages import option
from ..model.network import Network
from ..stats.textbook import benjamini_hochberg
from .simulate import generator, numbered_ids, preferential_edges

_GENES = 800
_BACKGROUND_EDGES = 2400
_MODULE_DENSITY = 0.25
_MODULE_SIZES = {"module_a": 30, "module_b": 24, "module_c": 18, "treated_only": 24}
_LISTED, _STRAYS, _UNMEASURED = 20, 5, 40
_HUBS, _HUB_POOL = 25, 60
_RANDOM_SETS = 15
_LOST_ON_TREATMENT = 0.1
_SCORE_NOISE = 0.05

_DESCRIPTIONS = {
    "module_a": "Planted module behind the gene list",
    "module_b": "Planted module",
    "module_c": "Planted module",
    "treated_only": "Module planted in the treated network only",
    "hubs": "Well-connected genes with nothing else in common",
    "random": "Random genes",
}


@dataclass(frozen=True, eq=False, repr=False)
class Example:
    """A simulated experiment whose true answers are known. See `simulate_example`.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> [path.name for path in example.write("example")]
    ['network.tsv', 'treated.tsv', 'genes.txt', 'scores.tsv', 'sets.gmt']
    """

    edges: pd.DataFrame
    """`source`, `target` and a confidence `score`: network.tsv."""
    treated_edges: pd.DataFrame
    """The same genes after a treatment: treated.tsv."""
    genes: list[str]
    """The hits of a screen, which are the rows of `scores` with `padj` < 0.05: genes.txt."""
    scores: pd.DataFrame
    """`log2fc`, `pvalue` and `padj` by `gene`, for the genes that were measured: scores.tsv."""
    sets: Mapping[str, list[str]]
    """Members by set name: sets.gmt."""

    @cached_property
    def network(self) -> Network:
        """`edges` as `read_network("network.tsv", edge_score="score")` reads them."""
        return Network.from_pandas(self.edges, edge_score="score", name="network")

    @cached_property
    def treated(self) -> Network:
        """`treated_edges`, likewise."""
        return Network.from_pandas(self.treated_edges, edge_score="score", name="treated")

    def write(self, folder: StrPath = "example", *, overwrite: bool = False) -> list[Path]:
        """Write the five files into `folder`, making it if need be, and return their paths.

        A different file of the same name is replaced only with `overwrite`.
        """
        files = {Path(folder, name): text.encode() for name, text in self._texts().items()}
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            others = [p for p, data in files.items() if p.exists() and p.read_bytes() != data]
        except OSError as error:
            raise SantaError(
                f"Cannot write {error.filename}: {error.strerror}. Choose another folder."
            ) from error
        if others and not overwrite:
            raise SantaError(
                f"{others[0]} exists and holds something else. Choose another folder, or replace "
                f"it with {option('overwrite', True)}."
            )
        for path, data in files.items():
            with atomic_path(path) as draft:
                draft.write_bytes(data)
        return list(files)

    def _texts(self) -> dict[str, str]:
        def tsv(table: pd.DataFrame) -> str:
            return str(table.to_csv(sep="\t", index=False, lineterminator="\n"))

        gmt_rows = [
            [name, _DESCRIPTIONS.get(name, _DESCRIPTIONS["random"]), *members]
            for name, members in self.sets.items()
        ]
        return {
            "network.tsv": tsv(self.edges),
            "treated.tsv": tsv(self.treated_edges),
            "genes.txt": "".join(f"{gene}\n" for gene in self.genes),
            "scores.tsv": tsv(self.scores.reset_index()),
            "sets.gmt": "".join("\t".join(row) + "\n" for row in gmt_rows),
        }

    def __repr__(self) -> str:
        return f"<Example: {self.network!r}, {len(self.genes)} hits, {len(self.sets)} sets>"


def simulate_example(*, seed: int = 0) -> Example:
    """An interactome of 800 genes with planted modules, a screen of it, and gene sets.

    - `module_a`, `module_b` and `module_c` are real: they cluster beyond what degree explains.
    - `hubs` lie close together only because each is well connected: `p` is small, `p_matched`
      is not.
    - `random_01` to `random_15` are uniformly random.
    - `treated_only` is a module in the treated network alone. Otherwise that network is a second
      measurement of the first: a tenth of the edges are missed, and the scores are noisy.
    - The gene list has 20 of the 30 members of `module_a` and 5 false hits. The other 10
      members are there for Knode to find.

    Parameters
    ----------
    seed : int, default 0
        Fixes the result.

    Returns
    -------
    Example
        The networks, the screen and the sets.

    Examples
    --------
    >>> example = santa.simulate_example()
    >>> len(example.genes), len(set(example.genes) & set(example.sets["module_a"]))
    (25, 20)
    """
    rng = generator(seed, "example")
    ids = rng.permutation(numbered_ids(_GENES))
    # Like real complexes, modules have few and weak links to the rest: their genes come from the
    # half of the network that grew last. Central modules would draw Knode to their surroundings.
    half = _GENES // 2
    order = np.concatenate([half + rng.permutation(half), rng.permutation(half)])
    *planted, bystanders = np.split(order, np.cumsum(list(_MODULE_SIZES.values())))
    sets = dict(zip(_MODULE_SIZES, planted, strict=True))

    background = preferential_edges(_GENES, _BACKGROUND_EDGES, rng)
    touches_module = np.isin(background, np.concatenate(planted)).any(axis=1)
    backbone = _scored(background, 0.4, np.where(touches_module, 0.6, 1.0), rng)
    *lasting, induced = (_scored(_module(members, rng), 0.6, 0.9, rng) for members in planted)
    # The treated network is a second, noisy measurement.
    # Each gene keeps its first link, so that both edge lists name every gene.
    kept = rng.random(len(backbone)) > _LOST_ON_TREATMENT
    kept[np.unique(background[:, 0], return_index=True)[1]] = True
    edges = _edge_table(ids, [backbone, *lasting])
    again = generator(seed, "treated")
    lasting = [part[again.random(len(part)) > _LOST_ON_TREATMENT] for part in lasting]
    treated = _edge_table(ids, [backbone[kept], *lasting, induced])
    treated["score"] = again.normal(treated["score"], _SCORE_NOISE).clip(0.2, 1).round(3)

    degree = pd.concat([edges["source"], edges["target"]]).value_counts()[ids].to_numpy()
    sets["hubs"] = rng.choice(np.argsort(-degree, kind="stable")[:_HUB_POOL], _HUBS, replace=False)
    for number in range(1, _RANDOM_SETS + 1):
        sets[f"random_{number:02}"] = rng.choice(_GENES, rng.integers(15, 41), replace=False)

    bystanders = rng.permutation(bystanders)
    hits = np.concatenate([sets["module_a"][:_LISTED], bystanders[:_STRAYS]])
    scores = _screen(ids, hits, bystanders[-_UNMEASURED:], rng)
    named = {name: sorted(ids[members].tolist()) for name, members in sets.items()}
    return Example(edges, treated, sorted(ids[hits].tolist()), scores, named)


def _module(members: Integers, rng: np.random.Generator) -> Integers:
    pairs = np.array(list(itertools.combinations(members, 2)))
    return np.asarray(pairs[rng.random(len(pairs)) < _MODULE_DENSITY])


def _scored(
    pairs: Integers, low: float, high: float | Floats, rng: np.random.Generator
) -> pd.DataFrame:
    scores = rng.uniform(low, high, len(pairs)).round(3)
    return pd.DataFrame({"a": pairs[:, 0], "b": pairs[:, 1], "score": scores})


def _edge_table(ids: Array, parts: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(parts)
    source, target = np.sort(ids[rows[["a", "b"]].to_numpy()], axis=1).T
    table = pd.DataFrame({"source": source, "target": target, "score": rows["score"].to_numpy()})
    return table.groupby(["source", "target"], as_index=False).max()


def _screen(
    ids: Array, hits: Integers, unmeasured: Integers, rng: np.random.Generator
) -> pd.DataFrame:
    from scipy.special import ndtri

    # The gap between the two ranges makes the hits exactly the genes with padj < 0.05.
    p = rng.uniform(0.005, 1, len(ids))
    p[hits] = 10 ** -rng.uniform(3.5, 10, len(hits))
    sign = rng.choice([-1, 1], len(ids))
    sign[hits[:_LISTED]] = 1
    log2fc = sign * -ndtri(p / 2) * rng.uniform(0.25, 0.45, len(ids))
    table = pd.DataFrame({"gene": ids, "log2fc": _as_printed(log2fc), "pvalue": _as_printed(p)})
    table = table.drop(index=unmeasured).set_index("gene").sort_index()
    return table.assign(padj=_as_printed(benjamini_hochberg(table["pvalue"].to_numpy())))


def _as_printed(values: Floats) -> list[float]:
    return [float(f"{value:.4g}") for value in values]
