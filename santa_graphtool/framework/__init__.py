"""What every analysis is built on: its `Declaration`, a `Request`, a `Context` and a `Result`.

Data flows one way: files, then a `Context`, then the analysis, then a `Result` for every writer.
"""
