"""One module for each verb, with `add_arguments` and `run`.

A verb imports numpy and the rest inside `run`, so that `--help` stays quick.
"""
