"""A stateful stand-in for Cytoscape Desktop's CyREST, served over HTTP on loopback.

    with StandIn() as cytoscape:
        ... cytoscape.url ...

It copies CyREST's silent coercions and shared columns, so that a bridge which relies on a 200
fails here as it would there. It has the real one's delays too: a new view reaches the screen late,
and an exported image shows an earlier state. `test_replay.py` checks it against recorded traffic.
"""

from .server import StandIn

__all__ = ["StandIn"]
