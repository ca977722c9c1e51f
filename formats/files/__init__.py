"""What a trace file is: the msgpack form, the text form and apitrace's captures.

Others use `access` to read and write traces, and `output` to write any file safely. `packed`
is the msgpack form and `text` the text form; both go through `encoding` and `decoding`.
"""

__all__: list[str] = []
