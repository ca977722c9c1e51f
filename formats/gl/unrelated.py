"""Functions outside the call table that can neither see nor change what the emulation hides or keeps a copy of.

A program that gets hold of any other function makes the interposer wary: see native/routing/unlisted.c.
"""

UNRELATED = {
    "give vertices, and draw none": """
        Vertex Normal Color3 Color4 ColorP SecondaryColor Index EdgeFlag TexCoord MultiTexCoord ArrayElement
        InterleavedArrays LockArrays UnlockArrays ClientActiveTexture EnableClientState DisableClientState
        EnableVertex DisableVertex GenVertexArrays BindVertexArray DeleteVertexArrays GetVertexAttrib GetPointerv
        Map1 Map2 MapGrid GetMap EvalCoord EvalPoint RasterPos WindowPos""",
    "set or get how primitives are lit, clipped and rasterized": """
        Light GetLight Material GetMaterial ColorMaterial ShadeModel Fog ClipPlane GetClipPlane CullFace FrontFace
        Point Line Polygon GetPolygonStipple Hint Viewport TexEnv GetTexEnv TexGen GetTexGen SampleCoverage""",
    "concern fragments after texturing, or the frame buffer alone": """
        AlphaFunc Blend Depth Stencil LogicOp Scissor ColorMask Accum DrawBuffer ReadBuffer Clear$ ClearColor ClearDepth
        ClearStencil ClearAccum ClearIndex GenFramebuffers IsFramebuffer CheckFramebufferStatus BlitFramebuffer
        GetFramebufferAttachmentParameter FramebufferRenderbuffer Renderbuffer GenRenderbuffers BindRenderbuffer
        DeleteRenderbuffers""",
    "concern selection, feedback and counts of fragments": """
        InitNames LoadName PushName PopName PassThrough SelectBuffer FeedbackBuffer
        GenQueries DeleteQueries IsQuery BeginQuery EndQuery GetQuery""",
    "concern buffer objects, whose contents are read when a call uses them": """
        GenBuffers IsBuffer Buffer MapBuffer UnmapBuffer GetBuffer FlushMappedBufferRange""",
    "build programs, which sample only in a draw": """
        Program Shader Uniform CreateProgram CreateShader CompileShader AttachShader LinkProgram UseProgram GenPrograms
        BindProgram DeleteProgram DeleteShader GetProgram GetShader GetUniform GetAttribLocation BindAttribLocation""",
    "concern state that the driver always has as the program set it": """
        PixelZoom GetPixelMap GetnPixelMap PushClientAttrib$ PrioritizeTextures DebugMessage""",
}
"""By reason, how their names go on after `gl`. A `$` is the end of a name."""

STEMS = [stem for stems in UNRELATED.values() for stem in stems.split()]
