"""The network formats. Each gives a `RawNetwork`, and `build` makes a `Network` of it."""
