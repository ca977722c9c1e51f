"""Takes the calls of a batch without running each one on the model.

The first call of each shape runs on the model as ever, and what it did is noted as an `Effect`. A later call of that
shape, under the same `Modes`, has the same effect and needs no validation. A `Stretch` of such calls is followed by
noting only which call last loaded each table. Its read-backs are then computed by the model, many at a time, as the
layers of one image, and the tables that outlast it are loaded into the model. So are the last
update of each box of texels and the last write to each range of a buffer.

No rule of GL is repeated here. What is known here is which state a command may read and write.

    modes       the state that validation and conversion depend on
    effects     what a shape of call does
    learning    how that is found out
    slots       which calls made each table and box of texels, and what is bound
    converting  making those tables, and the texels of updates
    stretches   following known calls
    changes     the table after each load of a stretch, and the indices of each update
    cursor      the bindings and table formats after each call of a stretch
    walking     going through a batch, by stretches where that is possible and by calls elsewhere

The rest of `reference` uses `walking`, and others use what `reference` names.
"""

__all__: list[str] = []
