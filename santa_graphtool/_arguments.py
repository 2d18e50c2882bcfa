"""What the public functions accept, for annotations only: import these under TYPE_CHECKING."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import pandas as pd
    from graph_tool import Graph, VertexPropertyMap
    from graph_tool.inference import BlockState, NestedBlockState

    from ._files import StrPath
    from .distances import Distances
    from .framework.result import Result, View
    from .model.aliases import Aliases
    from .model.gene_sets import MatchedSets
    from .model.network import Network
    from .model.unaligned import Weights
    from .model.weights import NodeWeights

    NetworkLike: TypeAlias = Network | Graph | str
    """Text is a name such as string:human."""
    DistancesLike: TypeAlias = Distances | NetworkLike
    GenesLike: TypeAlias = Iterable[Hashable] | Weights | VertexPropertyMap | Graph | StrPath
    WeightsLike: TypeAlias = GenesLike | NodeWeights | pd.Series | pd.DataFrame
    Partition: TypeAlias = BlockState | NestedBlockState | VertexPropertyMap | pd.Series
    SetsLike: TypeAlias = (
        Mapping[str, GenesLike] | Iterable[Iterable[Hashable]] | MatchedSets | Partition | str
    )
    Covariate: TypeAlias = str | Mapping[str, float | str] | pd.Series | VertexPropertyMap
    MatchOn: TypeAlias = Covariate | Sequence[Covariate]
    PositionsLike: TypeAlias = (
        StrPath | pd.DataFrame | Mapping[str, tuple[object, float]] | VertexPropertyMap
    )
    AliasesLike: TypeAlias = Aliases | Mapping[str, object] | StrPath
    ResultLike: TypeAlias = Result | View | Sequence[View] | pd.DataFrame
    """Whatever an analysis or `read_result` returns."""
    NodesLike: TypeAlias = StrPath | Iterable[Hashable] | pd.DataFrame
    LabelsLike: TypeAlias = StrPath | Mapping[str, str] | pd.Series
