"""Compiles every kernel now, so that the first run does not wait for it."""

from netsched_core.search.optimizer import compile_search

if __name__ == "__main__":
    compile_search("auto")
