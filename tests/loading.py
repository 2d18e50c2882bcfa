"""Files read as a command reads them. `options` and `files` hold its options by keyword."""

from santa_graphtool.framework.reading import Reader


def load_network(path, options, files, side=""):
    return Reader({**options, **files}).read_network(path, side)


def load_weights(source, network, options, files):
    return Reader({**options, **files}).read_weights(source, network)


def load_sets(path, network, options, files):
    reader = Reader({**options, **files})
    return reader.match_sets(reader.read_sets(path), network)
