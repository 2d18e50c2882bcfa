"""One run of an analysis: files → networks → distances → result. Every way in goes through here."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from ..data.catalogue import is_name
from ..distances import Distances, deferred_distances
from ..errors import Notes, SantaError, logger
from ..io.gene_file import GeneFile
from ..io.network_or_genes import holds_network
from ..io.positions import read_positions
from ..messages import Advice, option
from ..model.gene_sets import GeneSets, MatchedSets
from ..model.network import Network
from ..model.union import NetworkUnion, collection_name
from ..model.weights import NodeWeights
from .declaration import Declaration, one_or_many
from .options import DISTANCES, MATCH_ON, SIDES
from .reading import Reader
from .result import Result
from .writers import write_table


class Request(Reader):
    """The values of one run, and its inputs, each read when it is first asked for.

    Parameters
    ----------
    declaration : Declaration
    values : mapping
        Inputs by name and options by keyword; one that is absent has its default. An input is a
        path, or a `Network`, weights or gene sets that are read already.
    check_network : callable, optional
        Is shown each network as soon as it is read, and may raise.
    """

    def __init__(
        self,
        declaration: Declaration,
        values: Mapping[str, Any],
        *,
        check_network: Callable[[Network], None] = lambda network: None,
    ) -> None:
        self.declaration, self._check_network = declaration, check_network
        defaults = {each.keyword: each.default for each in declaration.all_options.values()}
        super().__init__(defaults | {k: v for k, v in values.items() if v is not None})
        self._used_weights: list[NodeWeights] = []
        self._used_sets: list[MatchedSets] = []
        values = self.values
        covariates = values.get("match_on")
        if isinstance(covariates, tuple | list) and all(isinstance(c, str) for c in covariates):
            values["match_on"] = ",".join(dict.fromkeys(covariates)) or MATCH_ON.default
        if "resume" in values:
            # An interrupted run resumes by itself, unless it may not use the cache.
            values["resume"] = values["resume"] or not values.get("no_cache")
        if "fold_overlap" in values:
            overlap = values["fold_overlap"]
            values["fold"] = 0.5 if overlap is None and values["fold"] else overlap
        if values.get("beta", 1) != 1 and values["distance"] != "diffusion":
            Notes().warn(
                f"{option('beta')} has no effect on {values['distance']} distances.",
                Advice("Add {}, or leave it out.", option("distance", "diffusion")),
            )

    def perform(self) -> Result:
        """Run the analysis, and save the side tables that options ask for."""
        result = Result.of(self.declaration.run(self))
        for table in self.declaration.side_tables:
            if table.title in result.extras:
                self._save(result.extras[table.title], table.option, f"{table.title} table")
        return result

    @cached_property
    def networks(self) -> dict[str, Network]:
        """Every network, by a name that tells it from the others."""
        return self._read_networks(self.read_network)

    @cached_property
    def union(self) -> NetworkUnion:
        """The networks on one set of nodes. Here a collection of gene sets can stand as one."""
        union = NetworkUnion.of(self._read_networks(self.read_network_or_collection), self.aliases)
        self._check_network(union.network)
        return union

    @property
    def combines(self) -> bool:
        """Whether there are several networks, or a collection in place of one."""
        sources, genes = self._network_sources, self.declaration.inputs[-1].name
        if len(sources) > 1:
            return True
        # Beside a collection, a network in the genes' place means that the files are swapped.
        file = self.file(genes) if self.is_collection(*sources) else None
        return file is not None and not holds_network(GeneFile(file))

    @property
    def _network_sources(self) -> list[Any]:
        inputs = (self[each.name] for each in self.declaration.inputs if each.role == "network")
        return [source for given in inputs for source in one_or_many(given)]

    def _read_networks(self, read: Callable[[Any, str], Any]) -> dict[str, Any]:
        sources = self._network_sources
        for each in self.declaration.all_options.values():
            if each.side in set(SIDES[len(sources) :]) and self.given(each.keyword):
                raise SantaError(
                    f"{each.mention} is for network {SIDES.index(each.side) + 1}, but there "
                    f"{'is' if len(sources) == 1 else 'are'} only {len(sources)}. Leave it out."
                )
        if self["id_report"] and self.declaration.runs_on_each(self.values):
            raise SantaError(f"{option('id_report')} describes one network. Run each on its own.")
        networks = []
        for place, source in enumerate(sources):
            is_read = isinstance(source, Network)
            networks.append(source if is_read else read(source, SIDES[place:][:1]))
            if isinstance(networks[-1], Network):
                self._check_network(networks[-1])
        own = [n.name if isinstance(n, Network) else collection_name(n) for n in networks]
        numbered = [f"{name} ({place})" for place, name in enumerate(own, 1)]
        namings = (own, list(map(str, sources)), numbered)
        distinct = next(names for names in namings if len(set(names)) == len(names))
        return dict(zip(distinct, networks, strict=True))

    @property
    def network(self) -> Network:
        """The first network."""
        return next(iter(self.networks.values()))

    @cached_property
    def all_distances(self) -> dict[str, Distances]:
        """The distances of each of `networks`. None is computed until it is used."""
        options = self.given(*(each.keyword for each in DISTANCES), "threads")
        options["cache"] = not options.pop("no_cache", False)
        return {name: deferred_distances(each, **options) for name, each in self.networks.items()}

    @property
    def distances(self) -> Distances:
        """Those of the first network."""
        return next(iter(self.all_distances.values()))

    @cached_property
    def weights(self) -> list[NodeWeights]:
        """The weights of each column or list, on the first network."""
        return self.weights_on(self.network)

    def weights_on(self, network: Network) -> list[NodeWeights]:
        weights = self.read_weights(self["weights"], network)
        self._used_weights = self._used_weights or weights
        self._report_ids()
        return weights

    @cached_property
    def gene_sets(self) -> GeneSets | list[GeneSets]:
        """The sets as they were read. An option that is repeated gives several collections."""
        read = [
            each if isinstance(each, GeneSets) else self.read_sets(each)
            for each in one_or_many(self["sets"])
        ]
        return read if len(read) > 1 else read[0]

    @cached_property
    def sets(self) -> MatchedSets:
        """The sets that are within the size limits on the first network."""
        return self.sets_on(self.network)

    def sets_on(self, network: Network, **more: Any) -> MatchedSets:
        """`more` are further keywords of `match_sets`."""
        self._used_sets.append(self.match_sets(self.gene_sets, network, **more))
        self._report_ids()
        return self._used_sets[-1]

    def call(self, *inputs: Any, **more: Any) -> Any:
        """Call the analysis's function with every option that is `passed`, and then `more`."""
        passed = (each for each in self.declaration.all_options.values() if each.passed)
        options = {each.keyword: self[each.keyword] for each in passed}
        options |= self.given("progress") | more
        if file := self["positions"] if is_name(self["positions"]) else self.file("positions"):
            options["positions"] = read_positions(file, self.aliases)
        return self.declaration.derive("function", *inputs, **options)

    def _report_ids(self) -> None:
        """Saved at once, since it explains why an analysis may then fail."""
        if self["id_report"]:
            used: list[NodeWeights | MatchedSets] = [*self._used_weights, *self._used_sets]
            reports = pd.concat(each.id_report for each in used)
            self._save(reports.drop_duplicates(ignore_index=True), "id_report", "id report")

    def _save(self, table: pd.DataFrame, keyword: str, what: str) -> None:
        if path := self[keyword]:
            write_table(table, path)
            logger.info(f"Saved the {what} to {path}.")
