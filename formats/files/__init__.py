"""What a trace file is: the msgpack form, the text form and apitrace's captures.

Others use `access` to read and write traces, and `output` to write any file safely. `recognizing` tells a trace from
other files, and `meter` says how far one has been read. `packed` is the msgpack form and `text` the text form; both
go through `encoding` and `decoding`. `apitrace` imports captures.
"""

__all__: list[str] = []
