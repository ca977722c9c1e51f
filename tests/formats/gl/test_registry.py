"""The call table against Khronos's gl.xml: no way to draw or to define a texture goes unnoticed."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lutrace.formats.gl import names
from lutrace.formats.gl.calls import ALL_FUNCTIONS, FUNCTIONS

REGISTRY = Path("/usr/share/khronos-api/gl.xml")
CONCERNED = re.compile(
    r"Draw|Rect|EvalMesh|Bitmap|Dispatch|Cover|CallList|CallCommand|Pixels|ColorTable|ColorSubTable"
    r"|Convolution|Separable|Histogram|Minmax"
    r"|Tex(ture)?(Sub)?Image|Tex(ture)?Storage|Mipmap|TextureView|CopyImage|ImageTarget|ClearTex"
)
LEFT_ALONE = {
    "sets state, and neither draws nor defines an image": r"DrawBuffer|Coverage(?!NV$)|SampleCov|CoverDepth|WindowRect",
    "is for multisample images, which come from no pixels and cannot be indexed": r"Multisample",
    "is for compressed images, which the driver refuses for an indexed one": r"Compressed\w*SubImage|Getn?Compressed",
    "leaves texels undefined, which an expansion may then stand for": r"^glInvalidateTex",
    "is defined for no indexed format": r"CopyImageSubData|TextureView|ClearTex|GetTextureSubImage",
    "gives a new texture sparse or imported storage": r"StorageMem|StorageSparse|EGLImageTargetTextureStorage",
    "is for 4D textures, which have no palette target here": r"4DSGIS",
    "takes fixed-point numbers, which only OpenGL ES programs use": r"xv?OES$",
    "is NVIDIA's, for programs built on shaders, paths or Vulkan": (
        r"Bindless|DrawCommands|CallCommandList|MeshTasks|Cover(Fill|Stroke)Path|DrawTextureNV|DrawVkImage"
    ),
}
SCALARS = {
    "GLfloat": "float",
    "GLclampf": "float",
    "GLdouble": "double",
    "GLshort": "int16_t",
    "GLboolean": "uint8_t",
    "GLintptr": "intptr_t",
    "GLsizeiptr": "intptr_t",
    "GLintptrARB": "intptr_t",
    "GLsizeiptrARB": "intptr_t",
    "GLeglImageOES": "void *",
}


@pytest.fixture(scope="module")
def registry():
    if not REGISTRY.exists():
        pytest.skip("khronos-api is not installed")
    return ElementTree.parse(REGISTRY).getroot()


@pytest.fixture(scope="module")
def concerned(registry):
    """Of desktop GL."""
    parts = [feature for feature in registry.findall("feature") if feature.get("api") == "gl"]
    for extension in registry.find("extensions"):
        if "gl" in extension.get("supported").split("|"):
            parts += [part for part in extension.findall("require") if part.get("api") in (None, "gl")]
    names = {command.get("name") for part in parts for command in part.iter("command")}
    return sorted(filter(CONCERNED.search, names))


def test_each_such_function_is_handled_or_has_a_reason(concerned):
    unhandled = [name for name in concerned if name not in ALL_FUNCTIONS]
    assert [name for name in unhandled if not any(re.search(each, name) for each in LEFT_ALONE.values())] == []
    assert len(concerned) - len(unhandled) > 150


@pytest.mark.parametrize("reason", LEFT_ALONE)
def test_each_reason_is_for_unhandled_functions_only(concerned, reason):
    covered = [name for name in concerned if re.search(LEFT_ALONE[reason], name)]
    assert covered
    assert not set(covered) & set(ALL_FUNCTIONS)


def test_each_function_has_the_registrys_parameters(registry):
    def c_type(param):
        return "void *" if "*" in "".join(param.itertext()) else SCALARS.get(param.findtext("ptype"), "int32_t")

    declared = {
        each.findtext("proto/name"): list(map(c_type, each.findall("param"))) for each in registry.find("commands")
    }
    ours = {
        name: [param.c_type.replace("uint32", "int32") for param in each.params]
        for name, each in ALL_FUNCTIONS.items()
        if each.is_gl
    }
    assert {name: types for name, types in ours.items() if declared.get(name) != types} == {}


def test_each_name_comes_with_the_registrys_version_or_extension(registry):
    sources = {name: set() for name in FUNCTIONS}
    for part in [*registry.findall("feature[@api='gl']"), *registry.find("extensions")]:
        source = tuple(map(int, part.get("number").split("."))) if part.tag == "feature" else part.get("name")
        for command in part.findall("require/command"):
            sources.get(command.get("name"), set()).add(source)
    # The registry lists these under one extension only, though another one needs them too.
    sources["glColorSubTableEXT"].add("GL_EXT_paletted_texture")
    for name in filter(re.compile("SGI$").search, sources):
        sources[name].add("GL_SGI_texture_color_table")
    aliased = {each.core_name for each in FUNCTIONS.values() if each.name != each.core_name}
    for name, function in (pair for pair in FUNCTIONS.items() if pair[1].is_gl):
        ours = {alias.source for alias in names.aliases(name) if alias.name == name} - {names.ANY_VERSION}
        if function.core_name in aliased:
            assert ours == sources[name], name
        else:
            assert (ours, max(sources[name]) <= (1, 1)) == (set(), True), name


@pytest.mark.parametrize(
    ("name", "version", "extensions", "usable"),
    [
        ("glBindBuffer", (1, 4), ["GL_ARB_vertex_buffer_object"], ["glBindBufferARB"]),
        ("glBindBufferARB", (1, 5), [], ["glBindBuffer"]),
        ("glActiveTextureARB", (1, 3), ["GL_ARB_multitexture"], ["glActiveTextureARB", "glActiveTexture"]),
        ("glTexImage3D", (1, 1), [], []),
        ("glColorTableSGI", (4, 5), [], ["glColorTableSGI", "glColorTable"]),
    ],
)
def test_the_names_for_a_driver(name, version, extensions, usable):
    assert names.usable_names(name, False, names.Advertised(version, frozenset(extensions))) == usable
