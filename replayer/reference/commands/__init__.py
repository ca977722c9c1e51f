"""GL's rules and state: one method for each call, in one class for each part of the specification.

The classes form a single chain, in the order below. Each extends the one before it, so a part may
call those above it and none below it. Only the rest of `reference` may import them.

    core              dispatch, errors, glBegin and glEnd
    versions          what a driver of an earlier version may refuse
    refusals          calls that need an extension which the driver lacks
    buffers           buffer objects
    storage           pixel storage: where pixels come from and where they go
    lists             display lists
    framebuffer       pixels read from the frame buffer
    internal_formats  what a stored image keeps, and how it reads back
    matrix            the color matrix
    convolution       filters
    statistics        histogram and minmax
    transfer          pixel transfer, which joins those stages
    rectangles        glDrawPixels, glReadPixels and glCopyPixels
    texture_objects   textures, units and bindings
    tables            color tables and palettes
    texture_images    texture images, indexed ones among them
    texturing         what a draw makes of a texture
    attributes        enables, glGet and the attribute stacks
"""

__all__: list[str] = []
