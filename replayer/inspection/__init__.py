"""The state after a call of a trace, and that state as files.

    setters        a model that notes which call set each piece of state
    running        taking that model to a point of a trace
    contents       the entries of a table and the indices of an image, with what is undefined in them
    snapshot       the state at that point, as plain records
    finding        one table or texture in a snapshot
    wording        those records as people read them
    changes        what differs between two snapshots
    state_json     a snapshot for programs
    table_files    a table as a palette, a LUT, an image or an array
    texture_files  a texture as an image or an array
    all_textures   every texture as such files

The command line may use all but `running`.
"""

__all__: list[str] = []
