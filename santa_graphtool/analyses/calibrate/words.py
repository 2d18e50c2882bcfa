"""Which p-values hold on this network, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ...errors import listed
from ...framework.result import Result
from ...messages import Advice, option, sentences
from ...report.methods import AUK, TAIL_METHODS, describe_nulls, describe_short_range
from ...report.words import LEVEL

PLANTED = {"power": "small modules", "power_wide": "wide clusters"}
_NOISE_WORDS = {
    "uniform": "random genes",
    "degree-biased": "well-connected genes",
    "loci": "neighbours on the genome",
}
# A rate whose whole interval lies above this is too high.
_TOLERATED = 0.075


def verdict(table: pd.DataFrame, size: int) -> str:
    rates = table[table["level"] == LEVEL]
    if rates.empty:
        return f"Every set of {size} genes has the same AUK on this network: nothing can be tested."
    worst = rates.sort_values("rate", kind="stable").groupby("p_value").last()
    fooled = worst[worst["rate_low"] > _TOLERATED]
    # Where p and p_z hold, it is only because the network has no hubs to fool them.
    sound = worst.drop(fooled.index).filter(["p_module", "p_matched"], axis=0)
    sound = sound[list(PLANTED)].dropna(axis=1)
    said: list[object] = []
    if sound.empty:
        said.append(
            f"No p-value that allows for degree was shown to hold for {size}-gene sets here."
        )
        said.append("Allow permutations.")
        said.append(
            Advice(
                "Try {}, or {} for loci.", option("match_on", "degree"), option("null", "rotate")
            )
        )
    else:
        best = sound.mean(axis=1).idxmax()
        said.append(
            f"Quote {best} on this network: it has most power among the tests that hold, and "
            f"passes {worst.loc[best, 'rate']:.1%} of meaningless {size}-gene sets at worst, "
            f"where {LEVEL:.0%} is right."
        )
        for kind, what in PLANTED.items():
            if kind in sound:
                found = listed([f"{name} finds {rate:.0%}" for name, rate in sound[kind].items()])
                said.append(f"Of planted {what}, {found}.")
    if len(fooled):
        faults = [
            f"{name} ({row['rate']:.0%} of sets of {_NOISE_WORDS[row['sets']]} pass)"
            for name, row in fooled.iterrows()
        ]
        said.append(f"Do not rely on {listed(faults)}.")
    return sentences(*said)


def methods(result: Result) -> Iterator[str]:
    size = result.provenance["parameters"]["size"]
    kinds = {
        "uniform": f"uniformly random sets of {size:,} genes",
        "degree-biased": f"sets of {size:,} drawn in proportion to the square root of degree",
        "loci": f"sets of {size:,} made of runs of five neighbours on the genome",
    }
    trials = result.table.groupby("sets", sort=False)["trials"].max()
    drawn = [f"{number:,} {kinds[kind]}" for kind, number in trials.items()] or ["random sets"]
    yield (
        f"False-positive rates were measured on {listed(drawn)}, and power on a tenth as many "
        "sets in which a quarter formed a connected module, or half came from the tenth of the "
        "network nearest one node."
    )
    if (result.table["p_value"] == "p_module").any():
        yield from describe_short_range(result)
    yield f"Clustering over all distances was measured as {AUK}."
    yield from describe_nulls(result)
    if result.provenance["parameters"]["permutations"]:
        ways = (TAIL_METHODS[method] for method in ("tilted", "bound"))
        yield f"P-values beyond the reach of sampling were {', or '.join(ways)}."
    yield "Each rate has a 95% Clopper–Pearson interval."
