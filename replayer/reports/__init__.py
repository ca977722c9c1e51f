"""Reports as files and as lines for the terminal.

Others use `plain` for the lines, and the `render` function of `json_report`, `junit` and `html`, which turns reports
into a file's text. `steps` has the commands that the last one offers. A new kind of file is one more such module.
"""

__all__: list[str] = []
