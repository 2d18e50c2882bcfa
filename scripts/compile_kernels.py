"""Runs the common analyses once, so that a user's first run does not wait for the compiler."""

import warnings

import numpy as np
import pandas as pd

import santa_graphtool as santa

warnings.simplefilter("ignore")
# Large networks have kernels of their own.
network = santa.simulate_network(3100)
genes = santa.simulate_hits(network, size=20, nearest=30)
scores = pd.Series(np.random.default_rng(0).random(network.n_nodes), network.ids)
scores[genes] += 3
for weights in (scores, genes):
    study = santa.study(network, weights, sets={"cluster": genes}, permutations=200)
santa.report_html(study)
